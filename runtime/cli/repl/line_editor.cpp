#include "runtime/cli/repl/line_editor.hpp"

#include <histedit.h>
#include <langinfo.h>
#include <poll.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <clocale>
#include <cstdlib>
#include <cwchar>
#include <filesystem>

#include "grammar/unicode.hpp"
#include "runtime/cli/console.hpp"
#include "runtime/report/text.hpp"

namespace forestl::cli {
namespace {

constexpr int kHistoryLines = 2000;
constexpr std::size_t kMostListed = 120;

/// Empty if no history is to be kept.
std::string history_path() {
  namespace fs = std::filesystem;
  if (const char* chosen = std::getenv("FORESTL_HISTORY")) return chosen;
  const char* state = std::getenv("XDG_STATE_HOME");
  const char* home = std::getenv("HOME");
  const bool has_state = state != nullptr && *state != '\0';
  if (!has_state && home == nullptr) return "";
  const fs::path folder = (has_state ? state : fs::path(home) / ".local/state") / "forestl";
  std::error_code fault;
  fs::create_directories(folder, fault);
  return fault ? "" : folder / "history";
}

/// libedit drops each byte that is no character of the locale, so under an ASCII one, as with LANG
/// unset or not installed, it reads UTF-8: the encoding of all scripts.
void choose_locale() {
  for (const char* locale : {"", "C.UTF-8", "en_US.UTF-8"}) {
    std::setlocale(LC_CTYPE, locale);
    if (std::string_view(nl_langinfo(CODESET)) != "ANSI_X3.4-1968") return;
  }
}

/// Keys that arrive faster than they are read were pasted.
bool is_pasting() {
  pollfd input{.fd = STDIN_FILENO, .events = POLLIN};
  return poll(&input, 1, 0) > 0;
}

std::string in_columns(const std::vector<std::string>& words) {
  const std::size_t shown = std::min(words.size(), kMostListed);
  std::size_t width = 0;
  for (std::size_t i = 0; i < shown; ++i) width = std::max(width, display_width(words[i]));
  const std::size_t columns = std::max<std::size_t>(output_terminal().width / (width + 2), 1);
  std::string text;
  for (std::size_t i = 0; i < shown; ++i) {
    text += report::printable(words[i]);
    const bool ends_line = (i + 1) % columns == 0 || i + 1 == shown;
    text += ends_line ? "\n" : std::string(width + 2 - display_width(words[i]), ' ');
  }
  return shown == words.size() ? text : text + std::to_string(words.size() - shown) + " more\n";
}

}  // namespace

LineEditor::LineEditor(Completer completer)
    : completer_(std::move(completer)),
      history_path_(history_path()),
      history_(history_init(), history_end),
      editor_(nullptr, el_end) {
  choose_locale();
  HistEvent event;
  history(history_.get(), &event, H_SETSIZE, kHistoryLines);
  history(history_.get(), &event, H_SETUNIQUE, 1);
  history(history_.get(), &event, H_LOAD, history_path_.c_str());

  // With its output in a file, the user still has to see what they type.
  editor_.reset(el_init("forestl", stdin, isatty(STDOUT_FILENO) != 0 ? stdout : stderr, stderr));
  EditLine* editor = editor_.get();
  el_set(editor, EL_CLIENTDATA, this);
  el_set(editor, EL_EDITOR, "emacs");
  el_set(editor, EL_SIGNAL, 1);
  el_set(editor, EL_HIST, history, history_.get());
  el_set(editor, EL_PROMPT, +[](EditLine* it) { return of(it).prompt_.data(); });
  // The narrow form leaks its copies of these names.
  el_wset(
      editor, EL_ADDFN, L"complete", L"Complete a name or a path",
      +[](EditLine* it, wint_t) { return of(it).complete(); });
  el_wset(
      editor, EL_ADDFN, L"cancel", L"Drop the statement",
      +[](EditLine* it, wint_t) -> unsigned char {
        of(it).cancelled_ = true;
        return CC_NEWLINE;
      });
  // As a key, Ctrl-C cannot be lost between the prompt and the read, as a signal can.
  el_set(editor, EL_SETTY, "-d", "-intr", nullptr);
  for (const auto& [key, action] : {std::pair{"^I", "complete"},
                                    {"^C", "cancel"},
                                    {"^R", "em-inc-search-prev"},
                                    {"^W", "ed-delete-prev-word"},
                                    {"\\e[3~", "ed-delete-next-char"},
                                    {"\\e[1~", "ed-move-to-beg"},
                                    {"\\e[4~", "ed-move-to-end"},
                                    {"\\e[1;5C", "em-next-word"},
                                    {"\\e[1;5D", "ed-prev-word"}}) {
    el_set(editor, EL_BIND, key, action, nullptr);
  }
  el_source(editor, nullptr);
}

LineEditor::Outcome LineEditor::read(std::string prompt, std::string& line) {
  prompt_ = std::move(prompt);
  cancelled_ = false;
  // The window may have changed while a statement ran.
  el_resize(editor_.get());
  // Before the prompt shows, so that the terminal neither echoes nor acts on the first keys.
  el_set(editor_.get(), EL_PREP_TERM, 1);
  int size = 0;
  const char* text = el_gets(editor_.get(), &size);
  if (cancelled_ || (size < 0 && errno == EINTR)) {
    write_message("^C\n");
    return Outcome::Cancelled;
  }
  if (text == nullptr) {
    write_message("\n");
    return Outcome::Ended;
  }
  line = text;
  if (line.ends_with('\n')) line.pop_back();
  if (line.find_first_not_of(' ') != std::string::npos) remember(line);
  return Outcome::Entered;
}

LineEditor& LineEditor::of(EditLine* editor) {
  void* self = nullptr;
  el_get(editor, EL_CLIENTDATA, &self);
  return *static_cast<LineEditor*>(self);
}

unsigned char LineEditor::complete() {
  EditLine* editor = editor_.get();
  const LineInfo& info = *el_line(editor);
  const std::string line(info.buffer, info.cursor);
  if (line.find_first_not_of(' ') == std::string::npos || is_pasting()) {
    el_insertstr(editor, "  ");
    return CC_REFRESH;
  }
  const Completions found = completer_(line);
  if (found.candidates.empty()) return CC_REFRESH_BEEP;
  const std::string shared = found.shared_start();
  if (found.candidates.size() > 1 && shared.size() <= found.typed.size()) {
    write_message("\n" + in_columns(found.candidates));
    return CC_REDISPLAY;
  }
  el_deletestr(editor, static_cast<int>(std::mbstowcs(nullptr, found.typed.c_str(), 0)));
  el_insertstr(editor, shared.c_str());
  return CC_REFRESH;
}

/// Saves at once, after reading the file again, so that neither a crash nor another REPL loses it.
void LineEditor::remember(const std::string& line) {
  HistEvent event;
  const char* path = history_path_.c_str();
  std::error_code ignored;
  if (std::filesystem::is_regular_file(path, ignored) && access(path, R_OK | W_OK) == 0) {
    history(history_.get(), &event, H_CLEAR);
    history(history_.get(), &event, H_LOAD, path);
  }
  history(history_.get(), &event, H_ENTER, line.c_str());
  // libedit makes the file private, which must not happen to /dev/null.
  if (!std::filesystem::is_other(path, ignored)) history(history_.get(), &event, H_SAVE, path);
}

}  // namespace forestl::cli
