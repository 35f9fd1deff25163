// Views of the caller's arrays of edge ends, NumPy integers or Arrow strings, so that none is
// copied.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>
#include <variant>
#include <vector>

namespace dcmrank {

template <class Integer>
struct Strided {
  Strided(const Integer* first, std::size_t count, std::ptrdiff_t step)
      : data(first), size(count), stride(step) {}
  // NOLINTNEXTLINE(google-explicit-constructor): a span is such a column.
  Strided(std::span<const Integer> values) : Strided(values.data(), values.size(), 1) {}

  std::int64_t operator[](std::size_t index) const {
    return data[static_cast<std::ptrdiff_t>(index) * stride];
  }

  const Integer* data;
  std::size_t size;
  std::ptrdiff_t stride;
};

using IntegerColumn =
    std::variant<Strided<std::int32_t>, Strided<std::uint32_t>, Strided<std::int64_t>>;

inline std::size_t column_size(const IntegerColumn& column) {
  return std::visit([](const auto& values) { return values.size; }, column);
}

// Calls action(index, value) for the entries begin .. end - 1.
template <class Action>
void for_each_entry(const IntegerColumn& column, std::size_t begin, std::size_t end,
                    Action action) {
  std::visit(
      [begin, end, &action](const auto values) {
        for (std::size_t index = begin; index < end; ++index) action(index, values[index]);
      },
      column);
}

// Strings as Arrow holds them: string i is bytes[offsets[i] .. offsets[i+1]-1].
struct TextChunk {
  IntegerColumn offsets;
  std::span<const char> bytes;
};

using TextColumn = std::vector<TextChunk>;

inline std::size_t column_size(const TextColumn& column) {
  std::size_t size = 0;
  for (const TextChunk& chunk : column) size += column_size(chunk.offsets) - 1;
  return size;
}

}  // namespace dcmrank
