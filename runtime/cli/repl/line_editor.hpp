#pragma once

#include <cstdint>
#include <functional>
#include <memory>
#include <string>
#include <string_view>

#include "runtime/cli/repl/completion.hpp"

struct editline;
struct history;

namespace forestl::cli {

/// Reads lines from the terminal, with editing, completion and a history that outlasts the run.
class LineEditor {
 public:
  /// Is given the line up to the cursor.
  using Completer = std::function<Completions(std::string_view)>;
  enum class Outcome : std::uint8_t { Entered, Cancelled, Ended };

  explicit LineEditor(Completer completer);
  LineEditor(const LineEditor&) = delete;
  LineEditor& operator=(const LineEditor&) = delete;

  /// `line` comes without its line end.
  Outcome read(std::string prompt, std::string& line);

 private:
  static LineEditor& of(editline* editor);
  unsigned char complete();
  void remember(const std::string& line);

  Completer completer_;
  std::string prompt_;
  std::string history_path_;
  bool cancelled_ = false;
  std::unique_ptr<struct history, void (*)(struct history*)> history_;
  std::unique_ptr<editline, void (*)(editline*)> editor_;
};

}  // namespace forestl::cli
