// Splits UTF-8 text into rows and fields, and keeps chosen fields as columns.
//
// Library readers want rectangular tables with one separator. Network files have runs of blanks,
// ragged rows, and comments that begin like labels, and a faulty row must be traced to its line.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>
#include <vector>

namespace dcmrank {

inline constexpr std::size_t kMaxRowBytes = std::size_t{64} << 20;

struct Dialect {
  char delimiter = ' ';  // a space stands for any run of spaces and tabs
  bool braces = false;   // a field that opens with { runs to the end of its line
  // A line that opens with # or % is a comment, with one exception for labels such as #hashtag: it
  // is a row if a word follows the mark directly and its number of fields lies in this range, which
  // is empty by default.
  std::uint32_t min_marked_width = 1;
  std::uint32_t max_marked_width = 0;
};

// The values of one field. They are stored as integers while each prints back as the same text, and
// from the first that does not, all as text in Arrow's layout.
struct Column {
  std::vector<std::int64_t> integers;
  std::vector<std::int32_t> offsets;  // empty while the column holds integers
  std::vector<std::uint8_t> bytes;

  void append(std::string_view value);
  void switch_to_text();
};

struct Lines {
  std::vector<std::uint32_t> starts;
  std::vector<std::uint32_t> widths;  // fields up to the last that is not empty
};

enum class Fault : std::uint8_t { kNone, kOpenQuote, kLongRow };

struct Block {
  std::vector<Column> columns;
  Lines rows;
  Lines comments;
  std::size_t stop = 0;  // the end of the last row, or the start of the row at fault
  Fault fault = Fault::kNone;
};

// Reads the rows that start in the first `size` bytes of the text. There is a column for each of
// the distinct positions in `wanted`; if there are none, one column takes every field in turn.
Block split_rows(std::string_view text, std::size_t size, const Dialect& dialect,
                 const std::vector<std::uint32_t>& wanted);

}  // namespace dcmrank
