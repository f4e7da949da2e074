#pragma once

#include <map>
#include <unordered_map>
#include <utility>
#include <vector>

#include "runtime/control/proof/analysis.hpp"
#include "runtime/control/proof/term.hpp"

namespace forestl::control::proof {

using Terms = std::unordered_map<ir::NodeId, Term>;

/// The steps that are encoded so far. A monitor has no memory of its own: it reads these steps
/// again, and so cannot disagree with them.
struct Past {
  /// Otherwise the first of `steps` is any step but step 0, and what came before it is free.
  bool is_from_start = true;
  std::vector<Terms> steps;
  /// What a node with memory reads of that earlier time, by the step at which it does.
  std::map<std::pair<ir::NodeId, std::size_t>, Term> earlier;
};

/// What all parts of one unrolling work with.
struct Encoder {
  const ir::Graph& graph;
  Analysis& analysis;
  Encoding encoding;
  Past past;
};

/// Encodes nodes at the step after the encoder's past, as `lower::Step` lowers them.
class Step {
 public:
  /// `samples` has a term for each variable of the loop. Each is read when it is first needed.
  Step(Encoder& encoder, const std::vector<Term>& samples) : encoder_(encoder), samples_(samples) {}

  const Term& read(ir::NodeId root);
  /// Encodes `nodes` again, operands first, with other `samples`. The rest stay as they were read.
  Terms read_again(std::span<const ir::NodeId> nodes, const std::vector<Term>& samples) const;
  /// Makes all that was read a step of the past.
  void commit() { encoder_.past.steps.push_back(std::move(terms_)); }

 private:
  Term encode(ir::NodeId id, const std::vector<Term>& samples, const Terms& changed) const;

  Encoder& encoder_;
  const std::vector<Term>& samples_;
  Terms terms_;
};

}  // namespace forestl::control::proof
