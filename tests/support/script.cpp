#include "tests/support/script.hpp"

#include "grammar/parse.hpp"
#include "runtime/script/session.hpp"

namespace forestl::testing {
namespace {

std::shared_ptr<const Source> source_of(const std::string& text) {
  return std::make_shared<Source>(Source{"test.stl", text});
}

std::string run(Context& context, const std::shared_ptr<const Source>& source,
                const ScriptOptions& options) {
  std::string output;
  script::Session session(context, {.output = [&](std::string_view text) { output += text; },
                                    .seed = options.seed,
                                    .json = options.json});
  session.run(source, {.overrides = options.overrides});
  return output;
}

template <class Work>
std::string faults_of(Work work) {
  try {
    work();
  } catch (const Error& error) {
    return render(error);
  }
  return "";
}

}  // namespace

std::string run_script(Context& context, const std::string& text, const ScriptOptions& options) {
  return run(context, source_of(text), options);
}

std::string run_script_file(Context& context, const std::string& path,
                            const ScriptOptions& options) {
  return run(context, syntax::read_source(path), options);
}

std::string check_faults(const std::string& text) {
  Context context;
  return faults_of([&] { script::Session(context, {}).check(source_of(text)); });
}

std::string run_faults(Context& context, const std::string& text) {
  return faults_of([&] { run_script(context, text); });
}

std::string repeat(const std::string& part, std::int64_t times) {
  std::string text;
  for (std::int64_t i = 0; i < times; ++i) text += part;
  return text;
}

}  // namespace forestl::testing
