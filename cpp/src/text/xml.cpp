#include <algorithm>
#include <array>
#include <charconv>
#include <utility>

#include "dcmrank/text/document.hpp"

namespace dcmrank {
namespace {

constexpr auto kNowhere = std::string_view::npos;
constexpr std::array<std::pair<std::string_view, char>, 5> kEntities{
    {{"lt", '<'}, {"gt", '>'}, {"amp", '&'}, {"quot", '"'}, {"apos", '\''}}};
constexpr std::size_t kMaxEntityBytes = 40;
constexpr const char* kNotExpanded =
    "an entity is not expanded, for safety; write its text in its place";

bool is_space(char c) { return DocumentBuilder::is_space(c); }

bool in_name(char c) {
  return !is_space(c) && c != '=' && c != '>' && c != '/' && c != '<' && c != '"' && c != '\'';
}

void append_utf8(std::uint32_t code, std::string& out) {
  constexpr std::array<std::uint32_t, 4> kLeads{0x00, 0xC0, 0xE0, 0xF0};
  const int n_trailing = (code >= 0x80) + (code >= 0x800) + (code >= 0x10000);
  out.push_back(static_cast<char>(kLeads[n_trailing] | code >> (6 * n_trailing)));
  for (int shift = 6 * (n_trailing - 1); shift >= 0; shift -= 6) {
    out.push_back(static_cast<char>(0x80 | (code >> shift & 0x3F)));
  }
}

class XmlParser {
 public:
  explicit XmlParser(DocumentBuilder& in) : in_(in) {}

  void run() {
    while (!in_.at_end()) {
      if (in_.next() == '<') {
        read_markup();
      } else {
        add_characters(in_.take_while([](char c) { return c != '<'; }));
      }
    }
    if (!open_.empty()) damaged(in_.innermost_offset(), "this element is not closed");
  }

 private:
  struct Open {
    std::string_view name;
    std::size_t first_character;
  };

  [[noreturn]] void damaged(std::size_t offset, const std::string& how) {
    in_.fail(offset, "the XML is damaged or cut off (" + how + ")");
  }

  bool skip(std::string_view prefix) {
    if (!in_.text.substr(in_.at).starts_with(prefix)) return false;
    in_.at += prefix.size();
    return true;
  }

  std::string_view take_through(std::string_view closer) {
    const std::size_t begin = in_.at;
    const std::size_t end = in_.text.find(closer, begin);
    if (end == kNowhere) damaged(begin, "expected " + std::string(closer));
    in_.at = end + closer.size();
    return in_.text.substr(begin, end - begin);
  }

  void read_markup() {
    const std::size_t start = in_.at++;
    if (skip("/")) {
      const std::string_view name = in_.take_while(in_name);
      in_.skip_spaces();
      if (open_.empty() || name != open_.back().name || !skip(">")) {
        damaged(start, "this end tag does not match");
      }
      close();
    } else if (skip("?")) {
      take_through("?>");
    } else if (!skip("!")) {
      read_start_tag(start);
    } else if (skip("--")) {
      take_through("-->");
    } else if (skip("[CDATA[")) {
      characters_ += take_through("]]>");
    } else {
      skip_doctype(start);
    }
  }

  void skip_doctype(std::size_t start) {
    if (!skip("DOCTYPE")) damaged(start, "unknown markup");
    in_.take_while([](char c) { return c != '>' && c != '['; });
    if (skip("[") && take_through("]").find("<!ENTITY") != kNowhere) in_.fail(start, kNotExpanded);
    take_through(">");
  }

  void read_start_tag(std::size_t start) {
    const std::string_view name = in_.take_while(in_name);
    if (name.empty()) damaged(start, "a tag has no name");
    in_.open(name.substr(name.rfind(':') + 1), start);
    open_.push_back({name, characters_.size()});
    for (in_.skip_spaces(); !skip(">"); in_.skip_spaces()) {
      if (skip("/>")) {
        close();
        return;
      }
      read_attribute(start);
    }
  }

  void read_attribute(std::size_t start) {
    const std::string_view name = in_.take_while(in_name);
    in_.skip_spaces();
    const bool has_value = !name.empty() && skip("=");
    in_.skip_spaces();
    const char quote = in_.next();
    if (!has_value || (quote != '"' && quote != '\'')) damaged(start, "expected name=\"value\"");
    ++in_.at;
    std::string_view value = in_.take_while([quote](char c) { return c != quote && c != '<'; });
    if (in_.next() != quote) damaged(start, "a quote is not closed");
    ++in_.at;
    if (std::ranges::any_of(value, [](char c) { return c == '&' || (c != ' ' && is_space(c)); })) {
      value_.clear();
      decode(value, true, value_);
      value = value_;
    }
    if (!in_.add_field(name, value)) damaged(start, "an attribute is given twice");
  }

  void add_characters(std::string_view raw) {
    const bool blank = std::ranges::all_of(raw, is_space);
    if (open_.empty() && !blank) damaged(offset_of(raw), "text outside all elements");
    if (open_.empty()) return;
    // Leading white space is dropped, or the indentation between the children of an element would
    // pile up. Before a comment or CDATA it may be part of the text, and stays.
    const bool before_child = !in_.text.substr(in_.at).starts_with("<!");
    if (blank && before_child && characters_.size() == open_.back().first_character) return;
    decode(raw, false, characters_);
  }

  void close() {
    const std::size_t first = open_.back().first_character;
    const std::string_view content = std::string_view(characters_).substr(first);
    if (!std::ranges::all_of(content, is_space)) in_.add_field(kTextField, content);
    characters_.resize(first);
    open_.pop_back();
    in_.close();
  }

  // Every line end becomes a line feed, and in an attribute all white space becomes a blank.
  void decode(std::string_view raw, bool in_attribute, std::string& out) {
    for (std::size_t i = 0; i < raw.size(); ++i) {
      char c = raw[i];
      if (c == '&') {
        i += decode_entity(raw.substr(i), out);
        continue;
      }
      if (c == '\r') {
        i += raw.substr(i).starts_with("\r\n");
        c = '\n';
      }
      out.push_back(in_attribute && is_space(c) ? ' ' : c);
    }
  }

  // Decodes the entity with which `raw` begins, and returns the position of its semicolon.
  std::size_t decode_entity(std::string_view raw, std::string& out) {
    const std::size_t end = raw.substr(0, kMaxEntityBytes).find(';');
    if (end == kNowhere) damaged(offset_of(raw), "& must be written &amp;");
    const std::string_view name = raw.substr(1, end - 1);
    for (const auto& [known, character] : kEntities) {
      if (name != known) continue;
      out.push_back(character);
      return end;
    }
    if (!name.starts_with('#')) in_.fail(offset_of(raw), kNotExpanded);
    const bool hexadecimal = name.starts_with("#x");
    const char* last = name.data() + name.size();
    std::uint32_t code = 0;
    const auto read = std::from_chars(&raw[2 + hexadecimal], last, code, hexadecimal ? 16 : 10);
    if (read.ptr != last || code == 0 || code > 0x10FFFF || (code >= 0xD800 && code < 0xE000)) {
      damaged(offset_of(raw), "no character has this number");
    }
    append_utf8(code, out);
    return end;
  }

  [[nodiscard]] std::size_t offset_of(std::string_view part) const {
    return part.data() - in_.text.data();
  }

  DocumentBuilder& in_;
  std::vector<Open> open_;
  std::string characters_;  // of all open elements, the outermost first
  std::string value_;
};

}  // namespace

Document parse_xml(std::string_view text, Team& team) {
  DocumentBuilder in(text, team);
  return in.build([&in] { XmlParser(in).run(); });
}

}  // namespace dcmrank
