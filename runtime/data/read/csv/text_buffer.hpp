#pragma once

#include <functional>
#include <optional>
#include <string>
#include <string_view>

#include "runtime/context.hpp"
#include "runtime/data/read/csv/decoder.hpp"
#include "runtime/data/read/csv/input.hpp"

namespace forestl::data::csv {

/// A window that moves over the text of an input. Unless the input is in another encoding by its
/// mark or by request, its bytes pass unchecked: only the cells that are read as text pay for that.
class TextBuffer {
 public:
  TextBuffer(Context& context, Input input, const std::string& encoding);
  TextBuffer(const TextBuffer&) = delete;
  TextBuffer& operator=(const TextBuffer&) = delete;

  /// What has arrived and is not yet used. Readers remove from its front.
  std::string_view pending;
  /// Called when the input has nothing more for now.
  std::function<void()> before_waiting = [] {};

  const Input& input() const { return input_; }
  /// The encoding that the first bytes show, if another was asked for.
  const std::string& overruling_encoding() const { return overruling_encoding_; }
  bool at_end() const { return at_end_; }
  bool met_invalid_bytes() const { return decoder_ && decoder_->met_invalid_bytes(); }

  /// Adds to `pending`, or finds the end. Views of the text do not survive it.
  void fill();

 private:
  void append(std::string_view text);
  std::span<char> room(std::size_t bytes);

  Context& context_;
  Input input_;
  std::optional<Decoder> decoder_;
  std::string storage_;
  std::string overruling_encoding_;
  bool at_end_ = false;
};

}  // namespace forestl::data::csv
