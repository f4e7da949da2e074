#pragma once

#include <cstdint>
#include <memory>
#include <optional>
#include <string>
#include <vector>

#include "compiler/ir/controller.hpp"
#include "compiler/ir/search.hpp"
#include "compiler/sema/object.hpp"
#include "runtime/data/dataset.hpp"
#include "runtime/mining/fit.hpp"
#include "runtime/mining/mine.hpp"

/// The objects that more than one family of built-ins takes or gives. Each result keeps what it
/// came from, so that a report can show and reproduce it.
namespace forestl::script {

struct Data {
  data::Dataset dataset;
  std::optional<std::uint64_t> seed;  ///< If it was simulated.

  static const sema::ObjectType& type();
};

struct Controller {
  ir::Controller controller;

  static const sema::ObjectType& type();
};

/// The `.events` of a score.
struct Events : mining::EventScore {
  static const sema::ObjectType& type();
};

struct Scored {
  mining::Scorecard score;
  ir::NodeId formula{};
  mining::Scoring scoring;
  std::shared_ptr<const Data> data;
  ir::NodeId label{};

  static const sema::ObjectType& type();
};

/// The score of causes on training, held-back or test steps.
struct Part {
  mining::Scorecard score;

  static const sema::ObjectType& type();
};

struct Fitted : Scored {
  sema::Record parameters;

  static const sema::ObjectType& type();
};

/// An element of `.causes`.
struct Cause : mining::Cause {
  const ir::Graph* graph;

  static std::vector<Cause> all(const std::vector<mining::Cause>& causes, const ir::Graph& graph);
  static const sema::ObjectType& type();
};

struct Mined : mining::Causes {
  std::shared_ptr<const Data> data;
  ir::NodeId label{};
  ir::SearchSettings settings;
  const ir::Graph& graph;

  static const sema::ObjectType& type();
};

/// The causes, then `scores`, then why the search stopped.
std::string show_mined(const Mined& mined, const sema::Terms& terms, const std::string& scores);

/// A row for each cause, one for its sentence, and one for each of its alternatives.
std::string show_causes(const std::vector<mining::Cause>& causes, const sema::Terms& terms);

}  // namespace forestl::script
