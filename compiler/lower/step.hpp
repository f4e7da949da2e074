#pragma once

#include <functional>
#include <map>
#include <string>
#include <unordered_map>
#include <vector>

#include "compiler/ir/graph.hpp"
#include "compiler/lower/builder.hpp"

namespace forestl::lower {

/// Where the temporal operators of some formulas keep their memory: fields of one record, added as
/// they are first needed. A node has one memory however often, and in however many functions, it
/// is lowered. Lower the function that initialises the record last.
class StepState {
 public:
  StepState(const ir::Graph& graph, Program& program, RecordId record)
      : graph_(graph), program_(program), record_(record) {}

  const ir::Graph& graph() const { return graph_; }
  RecordId record() const { return record_; }

  /// The field that plays the part `field.name` for `node`.
  FieldId field(ir::NodeId node, Field field);
  /// The nodes that have memory, each with its first field.
  const std::vector<std::pair<ir::NodeId, FieldId>>& owners() const { return owners_; }
  /// What the names of the fields of `node` start with, such as `once2`; empty if it has none.
  std::string label(ir::NodeId node) const;

  /// What the function in hand reads in place of some constants, by their user and operand.
  std::map<std::pair<ir::NodeId, std::size_t>, Value> arguments;

 private:
  const ir::Graph& graph_;
  Program& program_;
  RecordId record_;
  std::vector<std::pair<ir::NodeId, FieldId>> owners_;
  std::unordered_map<ir::NodeId, std::size_t> numbers_;
  std::map<std::pair<ir::NodeId, std::string>, FieldId> fields_;
};

/// The step form: lowers one step of any formulas and values, in constant time whatever their
/// bounds. Reading leaves the state alone, so a controller can try each control with a `Step` of
/// its own, and commit only the one that it takes.
class Step {
 public:
  /// Gives the current sample of a `Signal` node, as a Real.
  using Reader = std::function<Value(const ir::Node& signal)>;
  /// Gives the number that stands for a `Text` node; by default its `text_code`.
  using TextCoder = std::function<double(const ir::Node& text)>;

  Step(Builder& builder, StepState& state, Reader reader, TextCoder coder = {});

  /// The verdict of a formula as a Bool, or a value as a Real.
  Value read(ir::NodeId node);
  Value robustness(ir::NodeId formula);
  /// Makes `read` take `value` for `node`.
  void assume(ir::NodeId node, Value value) { values_.insert_or_assign(node, value); }

  /// Advances the memory of everything that was read.
  void commit();

 private:
  std::vector<ir::NodeId> pending(ir::NodeId root, bool for_robustness) const;
  Value lower_node(ir::NodeId id);
  Value lower_robustness(ir::NodeId id);

  Builder& builder_;
  StepState& state_;
  Reader reader_;
  TextCoder coder_;
  std::unordered_map<ir::NodeId, Value> values_;
  std::unordered_map<ir::NodeId, Value> robustness_;
  std::vector<Builder::Block> updates_;
};

}  // namespace forestl::lower
