// Sorts floats a byte at a time. A comparison sort mispredicts every other branch on random values,
// and this has none.
#pragma once

#include <array>
#include <bit>
#include <cstdint>
#include <numeric>
#include <span>
#include <vector>

namespace dcmrank {

// In rising order. No value may be NaN.
inline std::vector<float> radix_sorted(std::span<const float> values) {
  constexpr std::size_t kDigits = 4;
  // The bits of a float rise with its size. So those of a negative one are inverted, and a positive
  // one gets the top bit.
  const auto digit = [](float value, std::size_t place) {
    const auto bits = std::bit_cast<std::int32_t>(value);
    const auto key = static_cast<std::uint32_t>(bits ^ (bits >> 31 | INT32_MIN));
    return (key >> (8 * place)) & 0xff;
  };
  std::array<std::array<std::size_t, 256>, kDigits> next{};
  for (const float value : values) {
    for (std::size_t place = 0; place < kDigits; ++place) ++next[place][digit(value, place)];
  }
  std::vector<float> sorted(values.begin(), values.end());
  std::vector<float> moved(values.size());
  for (std::size_t place = 0; place < kDigits; ++place) {
    std::exclusive_scan(next[place].begin(), next[place].end(), next[place].begin(),
                        std::size_t{0});
    for (const float value : sorted) moved[next[place][digit(value, place)]++] = value;
    sorted.swap(moved);
  }
  return sorted;
}

}  // namespace dcmrank
