#include "dcmrank/text/document.hpp"

namespace dcmrank {
namespace {

constexpr const char* kExpectedPair = "expected a key and its value; is the file cut off?";

bool opens_key(char c) {
  return (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z') || c == '_' ||
         static_cast<unsigned char>(c) >= 0x80;
}

void skip_comments(DocumentBuilder& in) {
  for (in.skip_spaces(); in.next() == '#'; in.skip_spaces()) {
    in.take_while([](char c) { return c != '\n' && c != '\r'; });
  }
}

void read_pair(DocumentBuilder& in) {
  const std::size_t start = in.at;
  if (!opens_key(in.next())) in.fail(start, kExpectedPair);
  const std::string_view key = in.take_while(
      [](char c) { return opens_key(c) || (c >= '0' && c <= '9') || c == '.' || c == '-'; });
  skip_comments(in);
  if (in.next() == '[') {
    ++in.at;
    in.open(key, start);
  } else if (in.next() == '"') {
    ++in.at;
    in.add_field(key, in.take_while([](char c) { return c != '"'; }));
    if (in.at_end()) in.fail(start, "a quote is opened and not closed; is the file cut off?");
    ++in.at;
  } else {
    const std::string_view value = in.take_while(
        [](char c) { return !DocumentBuilder::is_space(c) && c != '[' && c != ']' && c != '"'; });
    if (value.empty()) in.fail(start, kExpectedPair);
    in.add_field(key, value);
  }
}

}  // namespace

Document parse_gml(std::string_view text, Team& team) {
  DocumentBuilder in(text, team);
  const auto parse = [&in] {
    for (skip_comments(in); !in.at_end(); skip_comments(in)) {
      if (in.next() != ']') {
        read_pair(in);
        continue;
      }
      if (in.depth() == 0) in.fail(in.at, "this bracket closes nothing");
      in.close();
      ++in.at;
    }
    if (in.depth() > 0) {
      in.fail(in.innermost_offset(), "this list is not closed; is the file cut off?");
    }
  };
  return in.build(parse);
}

}  // namespace dcmrank
