#include "runtime/note_digest.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>

#include "runtime/text_table.hpp"

namespace forestl {
namespace {

/// Up to so many of a kind are said in full.
constexpr std::size_t kFew = 2;

/// `text` without its numbers, the words that go with their size, and what stands in backticks.
std::string wording_of(std::string_view text) {
  constexpr std::array<std::string_view, 4> kByNumber{"the", "first", "and", "more"};
  std::string wording;
  std::string word;
  bool is_quoted = false;
  for (const char byte : std::string(text) + ' ') {
    if (byte == '`') is_quoted = !is_quoted;
    if (!is_quoted && byte >= 'A' && byte != '`') {
      word += byte;
      continue;
    }
    if (word.ends_with('s')) word.pop_back();
    if (std::ranges::count(kByNumber, word) == 0) wording += word;
    word.clear();
  }
  return wording;
}

}  // namespace

NoteDigest::NoteDigest(Context& context) : context_(context) {
  if (context.show_search) return;
  context.note = [this](std::string_view text) { add({std::string(text)}, false); };
  context.show_warning = [this](const Diagnostic& warning) { add(warning, true); };
}

void NoteDigest::add(Diagnostic message, bool is_warning) {
  std::string text = message.message;
  const auto is_named = [&](const std::string& file) { return text.find(file) != text.npos; };
  const auto file = std::find_if(files_.rbegin(), files_.rend(), is_named);
  if (file != files_.rend()) text.erase(text.find(*file), file->size());
  const auto [entry, is_new] = numbers_.try_emplace(wording_of(text), kinds_.size());
  if (is_new) kinds_.push_back({.is_warning = is_warning});
  Kind& kind = kinds_[entry->second];
  if (kind.messages.insert(message.message).second && kind.first.size() < kFew) {
    kind.first.push_back(std::move(message));
  }
  kind.files.insert(static_cast<std::size_t>(files_.rend() - file));
}

NoteDigest::~NoteDigest() {
  context_.note = note_;
  context_.show_warning = show_warning_;
  for (auto& [first, is_warning, messages, files] : kinds_) {
    if (messages.size() > kFew) {
      first.resize(1);
      first.front().message +=
          fmt::format(" (likewise {}; --verbose shows each)",
                      files.size() > 1 ? "in " + counted(std::ssize(files) - 1, "other file")
                                       : counted(std::ssize(messages) - 1, "more time"));
    }
    try {
      for (const Diagnostic& one : first) is_warning ? show_warning_(one) : note_(one.message);
    } catch (...) {
      return;  // No one is listening, and a destructor cannot say so.
    }
  }
}

}  // namespace forestl
