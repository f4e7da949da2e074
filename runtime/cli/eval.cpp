#include <filesystem>
#include <memory>

#include "compiler/sema/formula.hpp"
#include "compiler/sema/wording.hpp"
#include "runtime/cli/console.hpp"
#include "runtime/cli/read_options.hpp"
#include "runtime/cli/subcommand.hpp"
#include "runtime/data/filter.hpp"
#include "runtime/data/load.hpp"
#include "runtime/script/formula_argument.hpp"

namespace forestl::cli {
namespace {

bool write_while_read(std::string_view text) {
  try {
    write_data(text);
    return true;
  } catch (const ClosedPipe&) {
    return false;
  }
}

class Eval final : public Subcommand {
 public:
  Options options() override {
    Options options{
        positional("FORMULA", "What to monitor; its names are columns", into(formula_)),
        positional("FILE", "A table, or - for standard input", into(path_)),
        flag("--robustness", "Give the margin of each verdict", format_.robustness),
        flag("--summary", "Give only the count of false steps and the first, for each trace",
             format_.summary),
        flag("--check", "Exit with status 1 if any verdict is false", check_)};
    add_read_options(options, reading_);
    std::erase_if(options, [](const Option& option) { return option.name == "--controls"; });
    return options;
  }

  std::vector<std::string_view> idle_options() const override {
    return {"--seed", "--simulator-timeout"};
  }

  Status run(Invocation& invocation) override {
    Context& context = invocation.context;
    format_.json = invocation.json;
    const script::FormulaArgument argument(formula_, "formula");
    // A slip in the formula must not wait for a stream's first row.
    if (std::error_code ignored; !std::filesystem::is_regular_file(path_, ignored)) {
      argument.require_syntax();
    }
    reading_.expected = argument.expected();
    data::RowReader reader(context, data::open_rows(context, path_, reading_), reading_);
    formula_ = argument.on(context, sema::names_of(reader.schema().fields));
    const bool all_true =
        data::filter(context, reader, formula_on(context, reader), format_, write_while_read);
    return check_ && !all_true ? kFalse : kDone;
  }

 private:
  /// The formula and the columns depend on each other: durations need the period, and the types of
  /// the columns follow from how the formula uses them.
  ir::NodeId formula_on(Context& context, data::RowReader& reader) const {
    sema::Schema schema;
    schema.owner = reader.name();
    schema.note = context.note;
    if (sema::has_durations(formula_)) {
      const data::Period period = reader.period_ahead();
      schema.period = period.seconds;
      schema.period_remark = period.remark;
    } else if (reading_.period && !reading_.resample) {
      context.note(kIdlePeriod);
    }
    const ir::NodeId unchecked = sema::parse_unchecked(context.graph, formula_, schema);
    schema.signals = data::signals_for(context.graph, unchecked, reader);
    return sema::parse_formula(context.graph, formula_, schema, context.warner());
  }

  std::string formula_;
  std::string path_;
  data::ReadOptions reading_;
  data::VerdictFormat format_;
  bool check_ = false;
};

}  // namespace

std::unique_ptr<Subcommand> eval_subcommand() {
  return std::make_unique<Eval>();
}

}  // namespace forestl::cli
