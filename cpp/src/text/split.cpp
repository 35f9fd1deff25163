#include "dcmrank/text/split.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <limits>
#include <string>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::string_view kByteOrderMark = "\xEF\xBB\xBF";

bool is_line_end(char c) { return c == '\n' || c == '\r'; }
bool is_blank(char c) { return c == ' ' || c == '\t'; }
bool is_mark(char c) { return c == '#' || c == '%'; }

// An integer is plain if printing it gives the same text: 007, +7 and -0 are not.
bool parse_plain_integer(std::string_view text, std::int64_t& value) {
  const bool negative = text.starts_with('-');
  text.remove_prefix(negative);
  if (text.empty() || text.size() > 19) return false;
  if (text[0] == '0' && (negative || text.size() > 1)) return false;
  std::uint64_t magnitude = 0;
  for (const char c : text) {
    const auto digit = static_cast<unsigned char>(c - '0');
    if (digit > 9) return false;
    magnitude = 10 * magnitude + digit;
  }
  if (magnitude > std::uint64_t{std::numeric_limits<std::int64_t>::max()}) return false;
  value = negative ? -static_cast<std::int64_t>(magnitude) : static_cast<std::int64_t>(magnitude);
  return true;
}

class Splitter {
 public:
  Splitter(std::string_view text, const Dialect& dialect, const std::vector<std::uint32_t>& wanted)
      : begin_(text.data()),
        end_(begin_ + text.size()),
        at_(begin_),
        dialect_(dialect),
        by_blanks_(dialect.delimiter == ' '),
        wanted_(wanted) {
    for (const char c : {'\n', '\r', dialect.delimiter, by_blanks_ ? '\t' : '\n'}) {
      ends_field_[static_cast<unsigned char>(c)] = true;
    }
    block_.columns.resize(std::max<std::size_t>(wanted.size(), 1));
  }

  Block run(std::size_t size) && {
    while (at_ < begin_ + size && block_.fault == Fault::kNone) {
      if (is_line_end(*at_)) {
        ++at_;
      } else {
        read_line();
      }
    }
    block_.stop = static_cast<std::size_t>(at_ - begin_);
    return std::move(block_);
  }

 private:
  struct Field {
    const char* begin;
    std::uint32_t size;
    bool doubled_quotes;
  };

  void read_line() {
    const char* start = at_;
    limit_ = at_ + std::min(kMaxRowBytes, static_cast<std::size_t>(end_ - at_));
    // Files that were joined end to end have byte-order marks inside.
    if (std::string_view(at_, limit_).starts_with(kByteOrderMark)) at_ += kByteOrderMark.size();
    skip_padding();
    const bool marked = at_ < limit_ && is_mark(*at_);
    const char* after_marks = std::find_if_not(at_, limit_, is_mark);
    const bool comment = marked && after_marks < limit_ && is_blank(*after_marks);
    const std::uint32_t width = read_fields(!comment);
    if (at_ == limit_ && limit_ < end_) block_.fault = Fault::kLongRow;
    if (block_.fault != Fault::kNone) {
      at_ = start;
    } else if (comment || (marked && (width < dialect_.min_marked_width ||
                                      width > dialect_.max_marked_width))) {
      note(block_.comments, start, width);
    } else if (width > 0) {
      note(block_.rows, start, width);
      keep_fields(width);
    }
  }

  void note(Lines& lines, const char* start, std::uint32_t width) const {
    lines.starts.push_back(static_cast<std::uint32_t>(start - begin_));
    lines.widths.push_back(width);
  }

  std::uint32_t read_fields(bool quotes) {
    fields_.clear();
    std::uint32_t width = 0;
    while (!at_line_end() && block_.fault == Fault::kNone) {
      if (!(quotes && *at_ == '"' && read_quoted())) read_bare();
      if (fields_.back().size > 0) width = static_cast<std::uint32_t>(fields_.size());
      if (!at_line_end() && *at_ == dialect_.delimiter) ++at_;
      skip_padding();
      if (by_blanks_ && at_trailing_comment()) at_ = std::find_if(at_, limit_, is_line_end);
    }
    return width;
  }

  void read_bare() {
    const char* first = at_;
    const char* last = first;
    if (dialect_.braces && *first == '{') last = std::find_if(first, limit_, is_line_end);
    while (last < limit_ && !ends_field(*last)) ++last;
    at_ = last;
    while (last > first && is_blank(last[-1])) --last;
    fields_.push_back({first, static_cast<std::uint32_t>(last - first), false});
  }

  // Reads a quoted field. Returns false if the quote is only part of an unquoted one, as in: "Weird
  // Al" Yankovic.
  bool read_quoted() {
    const char* first = at_ + 1;
    bool doubled = false;
    bool spans_lines = false;
    const char* close = first;
    for (; close < limit_; ++close) {
      spans_lines |= is_line_end(*close);
      if (spans_lines && by_blanks_) return false;
      if (*close != '"') continue;
      if (close + 1 == limit_ || close[1] != '"') break;
      doubled = true;
      ++close;
    }
    if (close < limit_) {
      const char* next = close + 1;
      while (next < limit_ && !ends_field(*next) && is_blank(*next)) ++next;
      if (next == limit_ || ends_field(*next)) {
        fields_.push_back({first, static_cast<std::uint32_t>(close - first), doubled});
        at_ = next;
        return true;
      }
    }
    // Programs that separate by tabs or blanks often know nothing of quoting.
    if ((close == limit_ || spans_lines) && !is_blank(dialect_.delimiter)) {
      block_.fault = Fault::kOpenQuote;
    }
    return false;
  }

  void keep_fields(std::uint32_t width) {
    if (wanted_.empty()) {
      for (std::uint32_t i = 0; i < width; ++i) block_.columns[0].append(value_of(fields_[i]));
    }
    for (std::size_t i = 0; i < wanted_.size(); ++i) {
      block_.columns[i].append(wanted_[i] < width ? value_of(fields_[wanted_[i]]) : "");
    }
  }

  std::string_view value_of(const Field& field) {
    if (!field.doubled_quotes) return {field.begin, field.size};
    unquoted_.clear();
    for (std::uint32_t i = 0; i < field.size; i += field.begin[i] == '"' ? 2 : 1) {
      unquoted_.push_back(field.begin[i]);
    }
    return unquoted_;
  }

  void skip_padding() {
    while (at_ < limit_ && (*at_ == ' ' || (*at_ == '\t' && dialect_.delimiter != '\t'))) ++at_;
  }

  bool ends_field(char c) const { return ends_field_[static_cast<unsigned char>(c)]; }
  bool at_line_end() const { return at_ == limit_ || is_line_end(*at_); }
  bool at_trailing_comment() const { return limit_ - at_ > 1 && *at_ == '#' && is_blank(at_[1]); }

  const char* begin_;
  const char* end_;
  const char* at_;
  const char* limit_ = nullptr;  // no row reaches beyond it
  Dialect dialect_;
  bool by_blanks_;
  const std::vector<std::uint32_t>& wanted_;
  std::array<bool, 256> ends_field_{};
  std::vector<Field> fields_;
  std::string unquoted_;
  Block block_;
};

}  // namespace

void Column::append(std::string_view value) {
  if (offsets.empty()) {
    if (std::int64_t number = 0; parse_plain_integer(value, number)) {
      integers.push_back(number);
      return;
    }
    switch_to_text();
  }
  const auto* first = reinterpret_cast<const std::uint8_t*>(value.data());
  bytes.insert(bytes.end(), first, first + value.size());
  offsets.push_back(static_cast<std::int32_t>(bytes.size()));
}

void Column::switch_to_text() {
  offsets.push_back(0);
  for (const std::int64_t number : integers) {
    char digits[20];
    append({digits, std::to_chars(digits, digits + sizeof digits, number).ptr});
  }
  integers = {};
}

Block split_rows(std::string_view text, std::size_t size, const Dialect& dialect,
                 const std::vector<std::uint32_t>& wanted) {
  // With this bound, offsets fit in 32 bits.
  require(size <= std::min(text.size(), kMaxRowBytes), "the block of text is too large");
  return Splitter(text, dialect, wanted).run(size);
}

}  // namespace dcmrank
