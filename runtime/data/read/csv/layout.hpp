#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "runtime/data/read/csv/splitter.hpp"
#include "runtime/data/read/options.hpp"

namespace forestl::data::csv {

enum class RowKind : std::uint8_t { Data, Empty, Comment, Totals, Header, Ragged };

/// Where in a file its table is.
struct Layout : Header {
  char separator = kNoSeparator;
  std::size_t least_cells = 0;  ///< A row may leave out unnamed cells at its end.
  std::int64_t first_row = 1;
  bool starts_with_text = false;  ///< Whether the first column holds words.
  std::vector<std::string> notes;

  RowKind kind_of(const Record& record) const {
    const bool plain =
        record.size() == names.size() && !record.text().empty() && is_digit(record.text().front());
    return plain ? RowKind::Data : examine(record);
  }

 private:
  RowKind examine(const Record& record) const;
};

/// Finds the separator, the header and the first row in the start of the file `name`. Empty if it
/// takes more text to tell, which it never does if `text` is `final` or the caller in a `hurry`.
std::optional<Layout> find_layout(std::string_view name, std::string_view text, bool final,
                                  bool hurry, const ReadOptions& options);

}  // namespace forestl::data::csv
