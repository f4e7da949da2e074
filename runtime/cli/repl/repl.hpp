#pragma once

#include <functional>
#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/cli/repl/transcript.hpp"
#include "runtime/script/objects.hpp"
#include "runtime/script/session.hpp"

namespace forestl::cli {

/// One sitting: it takes lines, from wherever, and runs each statement or command as it is whole.
/// A fault is reported and changes nothing.
class Repl {
 public:
  Repl(Context& context, script::SessionOptions options);

  void feed(std::string_view line);
  /// Drops a statement that is not whole yet.
  void cancel() { pending_.clear(); }
  /// Reports a statement that the end of the input cut short.
  void finish();
  void load_script(const std::shared_ptr<const Source>& source);

  bool is_midway() const { return !pending_.empty(); }
  bool has_quit() const { return has_quit_; }

  // For commands. These throw what a statement throws.

  void run(const std::string& text);
  void run_script(const std::shared_ptr<const Source>& source);
  /// Runs nothing.
  sema::Type type_of(const std::string& expression);
  /// Evaluates bare formulas on `expression` from now on. Gives the name that it has or was given.
  std::string use(const std::string& expression);
  /// Null if there is none, or its name has since been given to something else.
  const script::Data* data_in_use() const;
  void quit() { has_quit_ = true; }

  script::Session& session() { return session_; }
  const script::Session& session() const { return session_; }
  const Transcript& transcript() const { return transcript_; }

  bool times_statements = false;

 private:
  void guarded(const std::function<void()>& work);
  void run(const std::shared_ptr<const Source>& source, bool typed);
  /// Gives the statement that would show the same in a script.
  std::string echo(const sema::Value& value, const Span& span);
  void record(const std::string& statement);
  void show_timeline(const sema::Term& term, const data::Dataset& dataset);
  bool knows(const std::string& name) const;

  script::Session session_;
  Transcript transcript_;
  std::string pending_;
  std::string data_name_;
  std::optional<std::size_t>
      own_slot_;  ///< Of the last name that `use` made up, which it may reuse.
  bool has_quit_ = false;
  bool has_hinted_ = false;
};

/// Of a dataset or a system.
std::optional<sema::Schema> signals_of(const sema::Value& value);

}  // namespace forestl::cli
