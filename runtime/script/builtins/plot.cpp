#include "runtime/report/plot.hpp"

#include <fmt/format.h>

#include "compiler/sema/wording.hpp"
#include "runtime/report/steps.hpp"
#include "runtime/script/builtin.hpp"
#include "runtime/script/objects.hpp"
#include "runtime/script/session.hpp"

namespace forestl::script {
namespace {

/// A set of causes gives a lane for each; anything else goes by the name that it was passed under.
void add_items(const Call& call, const sema::Argument& argument, const sema::Schema& schema,
               std::vector<report::Plot::Item>& items) {
  const std::optional<Value> causes = argument.value.field("causes");
  const auto* list = causes ? causes->get<sema::List>() : nullptr;
  if (list == nullptr || list->items().empty()) {
    const auto& [source, begin, end] = argument.span;
    const std::string written = source->text.substr(begin, end - begin);
    const auto meet = [&] { return call.terms().meet(call.terms().lift(argument.value), schema); };
    const bool is_brief = written.find('\n') == std::string::npos;
    items.push_back({is_brief ? written : "", sema::blaming(argument.span, meet)});
    return;
  }
  for (int number = 0; const Value& cause : list->items()) {
    items.push_back({fmt::format("cause {}", ++number),
                     call.formula({argument.name, cause, argument.span}, schema)});
  }
}

std::optional<report::Rows> rows_of(const Call& call, const data::Dataset& dataset) {
  if (!call.has("trace") && !call.has("from") && !call.has("to")) return std::nullopt;
  const auto number = [&](std::string_view name, std::int64_t otherwise) {
    return call.has(name) ? call.integer(name, -ir::kUnbounded + 1) : otherwise;
  };
  const std::int64_t trace = number("trace", 0);
  const std::size_t first = report::row_of(dataset, trace, number("from", 0));
  const std::size_t last = report::row_of(dataset, trace, number("to", -1));
  if (last < first) call.fail("to", "`to` is a step before `from`");
  return report::Rows{first, last + 1};
}

Value plot(Call& call) {
  const data::Dataset& dataset = call.object<Data>("data").dataset;
  const sema::Schema schema = call.schema(dataset);
  report::Plot request{.rows = rows_of(call, dataset)};
  for (const sema::Argument& argument : call.all("formula")) {
    add_items(call, argument, schema, request.items);
  }
  report::Terminal terminal = call.session().options().terminal();
  if (call.has("width")) {
    terminal.width =
        static_cast<std::size_t>(call.integer("width", report::kLeastWidth, report::kMostWidth));
  }
  call.session().draw(report::plot(call.context(), dataset, request, terminal));
  return {};
}

}  // namespace

std::vector<Builtin> plot_builtins() {
  return {
      {{"plot",
        "Draws formulas, and signals or the ones that they read, on one time axis in the terminal.",
        {{"data", type_of<Data>()},
         {"formula", either(kFormula, sema::kSignal), kOptional, Parameter::Takes::Many},
         {"trace", kInt, kOptional},
         {"from", kInt, kOptional},
         {"to", kInt, kOptional},
         {"width", kInt, kOptional}}},
       plot},
  };
}

}  // namespace forestl::script
