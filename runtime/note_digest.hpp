#pragma once

#include <set>
#include <string>
#include <unordered_map>
#include <vector>

#include "runtime/context.hpp"

namespace forestl {

/// Holds the context's notes and warnings back while it lives, and then says the first of each kind
/// that has many, with a count of the rest. Two are of a kind if only files, numbers and what
/// stands in backticks tell them apart. Under `--verbose` it holds nothing back. For the main
/// thread.
class NoteDigest {
 public:
  explicit NoteDigest(Context& context);
  NoteDigest(const NoteDigest&) = delete;
  NoteDigest& operator=(const NoteDigest&) = delete;
  ~NoteDigest();

  /// Says that messages may name this file from now on.
  void enter(std::string file) { files_.push_back(std::move(file)); }

 private:
  struct Kind {
    std::vector<Diagnostic> first;
    bool is_warning = false;
    std::set<std::string> messages;
    std::set<std::size_t> files;
  };

  void add(Diagnostic message, bool is_warning);

  Context& context_;
  std::function<void(std::string_view)> note_ = context_.note;
  Warn show_warning_ = context_.show_warning;
  std::vector<std::string> files_;
  std::vector<Kind> kinds_;
  std::unordered_map<std::string, std::size_t> numbers_;
};

}  // namespace forestl
