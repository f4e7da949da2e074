#pragma once

#include <array>
#include <bit>
#include <cstddef>
#include <cstdint>
#include <vector>

namespace forestl::engine {

/// Memory for a record of a program that runs in lanes. It can be read and written as far as its
/// fields are all of one word. It shares no cache line, so threads do not disturb each other.
class LaneRecord {
 public:
  LaneRecord(std::size_t bytes, std::size_t lanes)
      : lines_(bytes * lanes / sizeof(Line) + 1), lanes_(lanes) {}

  void* data() { return lines_.data(); }

  std::uint64_t& word(std::size_t field, std::size_t lane) {
    const std::size_t index = field * lanes_ + lane;
    return lines_[index / kWordsInLine].words[index % kWordsInLine];
  }

  /// `Record` is a struct with the record's fields.
  template <class Record>
  Record read(std::size_t lane) {
    Words<Record> words;
    for (std::size_t i = 0; i < words.size(); ++i) words[i] = word(i, lane);
    return std::bit_cast<Record>(words);
  }

  template <class Record>
  void write(std::size_t lane, const Record& record) {
    const auto words = std::bit_cast<Words<Record>>(record);
    for (std::size_t i = 0; i < words.size(); ++i) word(i, lane) = words[i];
  }

 private:
  template <class Record>
  using Words = std::array<std::uint64_t, sizeof(Record) / sizeof(std::uint64_t)>;

  /// Two of the processor's, since it fetches them in pairs.
  static constexpr std::size_t kWordsInLine = 16;
  struct alignas(kWordsInLine * sizeof(std::uint64_t)) Line {
    std::array<std::uint64_t, kWordsInLine> words;
  };

  std::vector<Line> lines_;
  std::size_t lanes_;
};

}  // namespace forestl::engine
