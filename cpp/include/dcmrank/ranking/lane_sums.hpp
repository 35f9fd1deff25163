// Several sums over the values of a chunk at once, for Width vectors stored side by side.
#pragma once

#include <algorithm>
#include <array>

#include "dcmrank/base/platform.hpp"
#include "dcmrank/ranking/layout.hpp"

namespace dcmrank {

template <std::size_t Width>
using Lanes = std::array<double, Width>;

// terms(row, index) gives Count terms. Each sum is kept in many cells, so that the order of the
// additions is fixed and yet vector instructions can make them.
template <class Real, std::size_t Width, std::size_t Count, class Terms>
DCMRANK_VECTORIZED std::array<Lanes<Width>, Count> sum_lanes(const Chunk chunk, const Terms terms) {
  constexpr std::size_t kRows = Width == 1 ? 64 : 8;
  std::array<std::array<Real, kRows * Width>, Count> cells{};
  for (std::size_t first = chunk.begin; first < chunk.end; first += kRows) {
    const std::size_t n_rows = std::min(kRows, chunk.end - first);
    for (std::size_t row = 0; row < n_rows; ++row) {
      for (std::size_t lane = 0; lane < Width; ++lane) {
        const std::array<Real, Count> values = terms(first + row, (first + row) * Width + lane);
        for (std::size_t sum = 0; sum < Count; ++sum) cells[sum][row * Width + lane] += values[sum];
      }
    }
  }
  std::array<Lanes<Width>, Count> sums{};
  for (std::size_t cell = 0; cell < std::min(kRows, chunk.end - chunk.begin) * Width; ++cell) {
    for (std::size_t sum = 0; sum < Count; ++sum) sums[sum][cell % Width] += cells[sum][cell];
  }
  return sums;
}

// The sums of all chunks, added in their order.
template <class Sums>
Sums add_up(const std::vector<Sums>& parts) {
  Sums total{};
  for (const Sums& part : parts) {
    for (std::size_t sum = 0; sum < total.size(); ++sum) {
      for (std::size_t lane = 0; lane < total[sum].size(); ++lane)
        total[sum][lane] += part[sum][lane];
    }
  }
  return total;
}

}  // namespace dcmrank
