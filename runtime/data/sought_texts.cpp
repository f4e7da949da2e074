#include "runtime/data/sought_texts.hpp"

#include <algorithm>

#include "compiler/ir/analysis.hpp"
#include "compiler/sema/wording.hpp"

namespace forestl::data {
namespace {

/// Of each column, for a hint. A stream must stay in constant memory.
constexpr std::size_t kMostKeptTexts = 1000;

}  // namespace

SoughtTexts::SoughtTexts(const ir::Graph& graph, ir::NodeId formula,
                         const std::vector<std::string>& selected, RowReader& reader)
    : file_(reader.name()) {
  Schema& schema = reader.schema();
  for (const ir::NodeId id : graph.reachable(formula)) {
    const std::optional<ir::Equation> equation = ir::as_equation(graph, id);
    if (!equation || graph[equation->constant].op != ir::Op::Text) continue;
    const auto sample = std::ranges::find(selected, equation->signal) - selected.begin();
    Field& field = schema.fields[schema.index_of(equation->signal)];
    field.reader.keeps_texts = true;
    sought_.push_back({&graph[equation->constant], static_cast<std::size_t>(sample), &field});
  }
}

void SoughtTexts::strike_off(const Row& row) {
  for (const Sought& one : sought_) one.field->reader.keeps_texts = false;
  std::erase_if(sought_,
                [&](const Sought& one) { return row.samples[one.sample] == one.text->number; });
  for (const Sought& one : sought_) {
    ColumnReader& column = one.field->reader;
    column.keeps_texts = column.texts.size() < kMostKeptTexts;
  }
}

void SoughtTexts::warn(Context& context) const {
  for (const Sought& one : sought_) {
    std::vector<std::string> texts;
    for (const auto& [code, text] : one.field->reader.texts) texts.push_back(text);
    std::ranges::sort(texts);
    context.warn(sema::absent_text(one.text->name, one.field->name, file_, texts));
  }
}

}  // namespace forestl::data
