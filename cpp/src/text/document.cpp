#include "dcmrank/text/document.hpp"

#include <exception>
#include <limits>
#include <utility>

namespace dcmrank {
namespace {

constexpr std::size_t kMaxNames = 100'000;
constexpr std::size_t kStepsPerCheck = std::size_t{1} << 16;
// Arrow's offsets have 31 bits, and a column of integers may yet turn into text of 20 bytes each.
constexpr std::size_t kMaxColumnBytes = std::numeric_limits<std::int32_t>::max();
constexpr std::size_t kBytesPerInteger = 20;

struct Stopped : std::exception {};

}  // namespace

Document DocumentBuilder::build(const std::function<void()>& parse) {
  try {
    open("", 0);
    parse();
  } catch (const Stopped&) {
    document_.tags.clear();
  }
  return std::move(document_);
}

template <class Map>
typename Map::mapped_type& DocumentBuilder::entry(Map& map, std::string_view name) {
  if (++n_steps_ % kStepsPerCheck == 0) team_.check();
  if (const auto found = map.find(name); found != map.end()) return found->second;
  if (++n_names_ > kMaxNames) fail(at, "the distinct names are over the limit of 100,000", true);
  return map[std::string(name)];
}

void DocumentBuilder::open(std::string_view tag, std::size_t offset) {
  if (open_.size() > kMaxNesting) {
    fail(offset, "elements are nested over the limit of " + std::to_string(kMaxNesting), true);
  }
  const auto element = static_cast<std::uint32_t>(document_.parents.size());
  if (element == std::numeric_limits<std::int32_t>::max()) {
    fail(offset, "the elements are over the limit of 2^31", true);
  }
  const std::size_t n_tags = document_.tags.size();
  Tag& kind = entry(document_.tags, tag);
  if (document_.tags.size() > n_tags) kind.number = static_cast<std::uint32_t>(n_tags);
  document_.tag_numbers.push_back(kind.number);
  document_.parents.push_back(open_.empty() ? 0 : open_.back().element);
  document_.offsets.push_back(static_cast<std::int64_t>(offset));
  open_.push_back({element, &kind});
}

bool DocumentBuilder::add_field(std::string_view name, std::string_view value) {
  Field& field = entry(open_.back().tag->fields, name);
  const Column& column = field.values;
  if (column.bytes.size() + kBytesPerInteger * column.integers.size() + value.size() >
      kMaxColumnBytes) {
    fail(at, "the values of one attribute are over the limit of 2 GiB", true);
  }
  const bool is_new = field.owners.empty() || field.owners.back() != open_.back().element;
  field.owners.push_back(open_.back().element);
  field.values.append(value);
  return is_new;
}

void DocumentBuilder::fail(std::size_t offset, std::string problem, bool over_limit) {
  document_.problem = std::move(problem);
  document_.problem_offset = std::min(offset, text.size());
  document_.over_limit = over_limit;
  throw Stopped();
}

}  // namespace dcmrank
