#pragma once

#include <string>
#include <vector>

#include "runtime/data/read/row_reader.hpp"

namespace forestl::data {

/// The texts that a formula compares the columns of a stream with, until each has occurred.
class SoughtTexts {
 public:
  /// `selected` names the samples of each row.
  SoughtTexts(const ir::Graph& graph, ir::NodeId formula, const std::vector<std::string>& selected,
              RowReader& reader);

  void see(const Row& row) {
    if (!sought_.empty()) strike_off(row);
  }

  /// Of each that has not occurred.
  void warn(Context& context) const;

 private:
  struct Sought {
    const ir::Node* text;
    std::size_t sample;
    Field* field;
  };

  void strike_off(const Row& row);

  std::string file_;
  std::vector<Sought> sought_;
};

}  // namespace forestl::data
