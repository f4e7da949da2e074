#pragma once

#include <cstdint>
#include <filesystem>
#include <functional>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "compiler/sema/checker.hpp"
#include "compiler/sema/evaluator.hpp"
#include "runtime/context.hpp"
#include "runtime/report/terminal.hpp"

namespace forestl::script {

/// A failed `assert`: the script is sound, but what it claims is not so.
struct AssertionFailed : Error {
  using Error::Error;
};

struct SessionOptions {
  std::function<void(std::string_view)> output = [](std::string_view) {};
  std::uint64_t seed = 1;
  bool json = false;
  /// Is asked each time, since a window can change its size.
  std::function<report::Terminal()> terminal = [] { return report::Terminal(); };
  /// Whether a script goes on after an interrupted search, so that it can still save the result.
  bool finishes_script = false;
};

/// Runs scripts, or a REPL's statements one after another, and keeps what they declare.
class Session {
 public:
  /// Is handed each statement that has run, with its value; not those of imports.
  using Echo = std::function<void(const sema::Statement&, const sema::Value&)>;

  Session(Context& context, SessionOptions options);
  Session(const Session&) = delete;
  Session& operator=(const Session&) = delete;

  /// Checks all of `source`, then runs it. Throws `Error` or `Interrupted`; the statements before
  /// the one that failed keep their effect, and the rest have none. A search that was interrupted
  /// gives its best so far, which is printed, and bound if a `let` asked for it. With
  /// `finishes_script`, the statements after it run before `Interrupted` is thrown, but for those
  /// that would start long work or need the value of a skipped one.
  void run(const std::shared_ptr<const Source>& source, const sema::CheckOptions& options = {},
           const Echo& echo = {});

  /// Throws `Error` as `run` would before its first statement. It runs nothing and declares
  /// nothing, but `value` knows what the rehearsal found out about each statement's slot.
  std::vector<sema::Statement> check(const std::shared_ptr<const Source>& source,
                                     const sema::CheckOptions& options = {});

  /// For a program that embeds the language. `bind` is a `let` of a value from outside. `formula`
  /// reads a formula, or a feature of any type. `apply` calls a built-in, function, template or
  /// system; a positional argument has no name. They throw `Error`, and leave an interrupt set.
  void bind(const std::string& name, sema::Value value);
  sema::Value formula(const std::shared_ptr<const Source>& source, bool is_feature);
  sema::Value apply(const std::string& callee, std::span<const sema::Argument> arguments);

  const sema::Scope& scope() const { return checker_.scope(); }
  const sema::Value& value(std::size_t slot) const { return evaluator_.global(slot); }

  Context& context() const { return context_; }
  sema::Terms& terms() { return evaluator_.terms(); }
  const SessionOptions& options() const { return options_; }

  void write(std::string_view text);
  /// Prints a plot, which keeps its colours and has made its own names printable.
  void draw(const std::string& plot);
  /// As `print` does: as text with its control characters escaped, or as one line of JSON.
  void print(const sema::Value& value);
  std::uint64_t next_seed();

  /// For a file that a built-in is about to write. Throws `Error` if it is a script that is
  /// running, and warns at `span` if this run took other input from it.
  void check_output(const std::string& path, const Span& span);

 private:
  std::vector<sema::Statement> prepare(const std::shared_ptr<const Source>& source,
                                       const sema::CheckOptions& options);
  void execute(const sema::Statement& statement, const Echo& echo);
  sema::Value evaluate(const sema::Statement& statement);
  void execute_or_skip(const sema::Statement& statement, const Echo& echo);
  sema::Value call(sema::Arguments& arguments);
  void print_partial_result();
  std::string line_of(const sema::Value& value);

  Context& context_;
  SessionOptions options_;
  sema::Checker checker_;
  sema::Evaluator evaluator_;
  std::set<std::filesystem::path> written_;
  std::uint64_t seeds_drawn_ = 0;
  std::optional<sema::Value> partial_result_;  ///< Of an interrupted search, until it is printed.
  /// What was printed of it, which the script's own `print` need not repeat.
  std::string partial_text_;
  /// Set while a script goes on after an interrupted search: the globals that it has left unset.
  std::optional<std::set<std::size_t>> skipped_;
};

}  // namespace forestl::script
