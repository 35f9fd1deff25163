// The sum over the in-edges of one node, for Width vectors side by side.
//
// Edge e brings table[slots[e]], times weights[e] if there are weights. Terms are added four at a
// time, in an order that the source fixes, so that the bits are the same with any compiler.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>

#include "dcmrank/base/platform.hpp"

namespace dcmrank {

template <class Real, std::size_t Width, bool Weighted>
struct RowReader {
  using Sums = std::array<Real, Width>;
  // A longer sum in single precision would lose its last terms.
  static constexpr std::uint32_t kLongestPlainSum = 128;

  const std::uint32_t* slots;
  const Real* weights;
  const Real* table;

  [[nodiscard]] Real term(std::size_t edge, std::size_t lane) const {
    const Real value = table[std::size_t{slots[edge]} * Width + lane];
    if constexpr (Weighted) return value * weights[edge];
    return value;
  }

  void add_four(std::size_t edge, Sums& sums) const {
    keep_rounds_apart();
    for (std::size_t lane = 0; lane < Width; ++lane) {
      sums[lane] +=
          (term(edge, lane) + term(edge + 1, lane)) + (term(edge + 2, lane) + term(edge + 3, lane));
    }
  }

  void add(std::size_t edge, std::uint32_t length, Sums& sums) const {
    const std::size_t end = edge + length;
    for (; edge + 4 <= end; edge += 4) {
      prefetch_stream(slots + edge);
      if constexpr (Weighted) prefetch_stream(weights + edge);
      add_four(edge, sums);
    }
    if ((length & 2) != 0) {
      for (std::size_t lane = 0; lane < Width; ++lane)
        sums[lane] += term(edge, lane) + term(edge + 1, lane);
    }
    if ((length & 1) != 0) {
      for (std::size_t lane = 0; lane < Width; ++lane) sums[lane] += term(end - 1, lane);
    }
  }

  // For a row whose length is a multiple of four, in a layout that is in cache.
  void add_padded(std::size_t edge, std::uint32_t length, Sums& sums) const {
    for (const std::size_t end = edge + length; edge != end; edge += 4) add_four(edge, sums);
  }

  [[nodiscard]] Sums long_sum(std::size_t edge, std::uint32_t length) const {
    std::array<double, Width> totals{};
    for (const std::size_t end = edge + length; edge < end; edge += kLongestPlainSum) {
      Sums part{};
      add(edge, static_cast<std::uint32_t>(std::min<std::size_t>(kLongestPlainSum, end - edge)),
          part);
      for (std::size_t lane = 0; lane < Width; ++lane) totals[lane] += part[lane];
    }
    Sums sums;
    for (std::size_t lane = 0; lane < Width; ++lane) sums[lane] = static_cast<Real>(totals[lane]);
    return sums;
  }
};

}  // namespace dcmrank
