// Nested text, XML or GML, laid out as columns so that Python can work on all elements at once.
//
// An element is an XML element or a GML list. Its fields are its attributes, or its keys with
// plain values. Parsers with a callback into Python for each element are ten times as slow.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>
#include <map>
#include <string>
#include <string_view>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/text/split.hpp"

namespace dcmrank {

inline constexpr std::size_t kMaxNesting = 200;
// The field that holds the characters of an XML element, unless all are blank.
inline constexpr std::string_view kTextField = "#text";

struct Field {
  std::vector<std::uint32_t> owners;  // the element of each value
  Column values;
};

// What the elements of one name hold.
struct Tag {
  std::uint32_t number = 0;
  std::map<std::string, Field, std::less<>> fields;
};

// Elements are numbered in the order in which they open. Number 0 is the whole text.
struct Document {
  std::map<std::string, Tag, std::less<>> tags;
  std::vector<std::uint32_t> tag_numbers;  // by element: the Tag::number of its name
  std::vector<std::uint32_t> parents;      // by element
  std::vector<std::int64_t> offsets;       // by element: the byte at which it opens

  std::string problem;  // why parsing stopped; empty if the text is well formed
  std::size_t problem_offset = 0;
  bool over_limit = false;  // whether the problem is a size limit, and not bad syntax
};

// XML 1.0 without a DTD. Prefixes of element names are dropped, and no entity is ever expanded
// but the five predefined ones.
Document parse_xml(std::string_view text, Team& team);

// GML as in M. Himsolt, "GML: a portable graph file format" (1997). Strings keep their entities.
Document parse_gml(std::string_view text, Team& team);

// What both parsers share: a place in the text, and the elements that are open there.
class DocumentBuilder {
 public:
  DocumentBuilder(std::string_view source, Team& team) : text(source), team_(team) {}

  // Runs a parser, and records the problem if it calls `fail`.
  Document build(const std::function<void()>& parse);

  void open(std::string_view tag, std::size_t offset);
  void close() { open_.pop_back(); }
  // False if the innermost element had this field already.
  bool add_field(std::string_view name, std::string_view value);
  [[noreturn]] void fail(std::size_t offset, std::string problem, bool over_limit = false);

  [[nodiscard]] std::size_t depth() const { return open_.size() - 1; }
  [[nodiscard]] std::size_t innermost_offset() const {
    return document_.offsets[open_.back().element];
  }

  static bool is_space(char c) { return c == ' ' || (c >= '\t' && c <= '\r'); }
  [[nodiscard]] bool at_end() const { return at >= text.size(); }
  [[nodiscard]] char next() const { return at_end() ? '\0' : text[at]; }
  template <class Test>
  std::string_view take_while(const Test& test) {
    const std::size_t begin = at;
    std::size_t end = begin;
    while (end < text.size() && test(text[end])) ++end;
    at = end;
    return text.substr(begin, end - begin);
  }
  void skip_spaces() {
    take_while([](char c) { return is_space(c); });
  }

  std::string_view text;
  std::size_t at = 0;

 private:
  struct Open {
    std::uint32_t element;
    Tag* tag;
  };

  template <class Map>
  typename Map::mapped_type& entry(Map& map, std::string_view name);

  Team& team_;
  Document document_;
  std::vector<Open> open_;
  std::size_t n_names_ = 0;
  std::size_t n_steps_ = 0;
};

}  // namespace dcmrank
