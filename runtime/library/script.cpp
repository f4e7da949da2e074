#include "compiler/ir/print.hpp"
#include "compiler/sema/declared.hpp"
#include "grammar/parse.hpp"
#include "runtime/library/table.hpp"
#include "runtime/mining/mine.hpp"
#include "runtime/script/session.hpp"

namespace forestl {
namespace {

const sema::Search* last_search(const script::Session& session) {
  const sema::Search* last = nullptr;
  for (const sema::Symbol& symbol : session.scope().visible()) {
    if (symbol.is_callable()) continue;
    if (const auto* search = session.value(symbol.slot).get<sema::Search>()) last = search;
  }
  return last;
}

}  // namespace

MinedCauses mine(const Table& table, const std::string& label, const std::string& search,
                 const Options& options) {
  return with_context(options, [&](Context& context) {
    // Templates among the settings call back into the session.
    script::Session session(context, {.seed = options.seed});
    ir::SearchSettings settings;
    if (!search.empty()) {
      session.run(std::make_shared<Source>(Source{"search", search}));
      const sema::Search* declared = last_search(session);
      if (declared == nullptr) throw Error("the script declares no `search`");
      settings = declared->meet(session.terms(), schema_of(table, options));
    }
    const mining::Causes found = mining::mine(context, TableAccess::dataset(table),
                                              parse_on(context, table, label, options), settings);
    for (const std::string& warning : found.warnings) context.warn({warning});
    MinedCauses result{.formula = ir::print(context.graph, found.formula),
                       .tp = found.score.tp,
                       .fp = found.score.fp,
                       .fn = found.score.fn,
                       .tn = found.score.tn,
                       .f_beta = found.score.f_beta(),
                       .exhaustive = found.exhaustive,
                       .stopped = found.stopped};
    for (const mining::Cause& cause : found.causes) {
      result.causes.push_back(ir::print(context.graph, cause.formula));
    }
    return result;
  });
}

void run_script(const std::string& path, const std::function<void(std::string_view)>& output,
                const Options& options) {
  with_context(options, [&](Context& context) {
    script::SessionOptions session{.seed = options.seed};
    if (output) session.output = output;
    script::Session(context, std::move(session)).run(syntax::read_source(path));
  });
}

}  // namespace forestl
