// One Gauss-Seidel sweep of x = xM + b over a Layout, for Width right-hand sides side by side.
//
// Its time is that of one random read an edge. Many reads are in flight already, so prefetching
// them or using gather instructions gains nothing.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>

#include "dcmrank/base/platform.hpp"
#include "dcmrank/ranking/layout.hpp"
#include "dcmrank/ranking/row_reader.hpp"

namespace dcmrank {
namespace detail {

// a + b, but zero in place of what would decay into slow subnormal numbers.
template <class Real>
Real plus_flushed(Real a, Real b) {
  constexpr Real kFlush = sizeof(Real) == sizeof(float) ? 0x1p-6 : 0x1p-200;
  return (a + (b + kFlush)) - kFlush;
}

// Calls take(row, the sums over its edges) for each row of the chunk in turn.
template <class Real, std::size_t Width, bool Weighted, bool Padded = false, class Take>
inline void for_each_row_sum(const Layout<Real>& layout, const Chunk chunk, const Real* table,
                             const Take& take) {
  using Reader = RowReader<Real, Width, Weighted>;
  const Reader reader{layout.slots.data(), layout.weights.data(), table};
  const std::uint32_t* lengths = layout.lengths.data();
  std::size_t edge = chunk.first_edge;
  for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
    const std::uint32_t length = lengths[row];
    typename Reader::Sums sums{};
    if (length > Reader::kLongestPlainSum) [[unlikely]] {
      sums = reader.long_sum(edge, length);
    } else if constexpr (Padded) {
      reader.add_padded(edge, length, sums);
    } else {
      reader.add(edge, length, sums);
    }
    edge += length;
    take(row, sums);
  }
}

template <class Real, std::size_t Width, bool Weighted, bool Padded = false>
void sweep_rows(const Layout<Real>& layout, const Chunk& chunk, const Real* right_side, Real* table,
                Real* unknowns) {
  const Real* gains = layout.gains.data();
  for_each_row_sum<Real, Width, Weighted, Padded>(
      layout, chunk, table, [=](std::size_t row, std::array<Real, Width> sums) {
        const Real gain = gains[row];
        const std::size_t first = row * Width;
        for (std::size_t lane = 0; lane < Width; ++lane)
          sums[lane] = plus_flushed(sums[lane], right_side[first + lane]);
        for (std::size_t lane = 0; lane < Width; ++lane) unknowns[first + lane] = sums[lane];
        for (std::size_t lane = 0; lane < Width; ++lane) table[first + lane] = gain * sums[lane];
      });
}

// Only vectors side by side gain from wider instructions: for one, they make slower gathers.
template <class Real, std::size_t Width, bool Weighted>
DCMRANK_VECTORIZED void sweep_wide_rows(const Layout<Real>& layout, const Chunk& chunk,
                                        const Real* right_side, Real* table, Real* unknowns) {
  sweep_rows<Real, Width, Weighted>(layout, chunk, right_side, table, unknowns);
}

template <class Real, std::size_t Width, bool Weighted>
auto sweeper([[maybe_unused]] bool padded) {
  if constexpr (Width == 1) {
    return padded ? &sweep_rows<Real, Width, Weighted, true> : &sweep_rows<Real, Width, Weighted>;
  } else {
    return &sweep_wide_rows<Real, Width, Weighted>;
  }
}

// A thread that reads in order what the others have just written is spared a slow, scattered
// fetch of each line from their caches. That pays if it will read each line, and can keep them.
template <class Real, std::size_t Width>
void read_ahead(const Layout<Real>& layout, std::size_t first_chunk, const Real* table,
                unsigned threads) {
  constexpr std::size_t kPerLine = 64 / sizeof(Real);
  constexpr std::size_t kCacheBytes = std::size_t{16} << 20;
  const std::size_t n_values = layout.n_rows() * Width;
  if (threads == 1 || layout.chunks_per_wave == 1 || n_values * sizeof(Real) > kCacheBytes ||
      layout.slots.size() / threads < 8 * n_values / kPerLine) {
    return;
  }
  std::size_t begin = n_values;
  std::size_t end = 2 * n_values;
  if (first_chunk > 0) {
    begin = layout.chunks[first_chunk - layout.chunks_per_wave].begin * Width;
    end = layout.chunks[first_chunk].begin * Width;
  }
  for (std::size_t slot = begin; slot < end; slot += kPerLine) {
    [[maybe_unused]] const Real value = static_cast<const volatile Real*>(table)[slot];
  }
}

}  // namespace detail

// Writes the new unknowns and the fresh slots of `table`. Calls swept(index) for each chunk, while
// that is still in cache.
template <class Real, std::size_t Width, class Swept>
void sweep_waves(const Layout<Real>& layout, const Real* right_side, Real* table, Real* unknowns,
                 Team& team, const Swept& swept) {
  const auto sweep = layout.weights.empty() ? detail::sweeper<Real, Width, false>(layout.padded)
                                            : detail::sweeper<Real, Width, true>(layout.padded);
  const unsigned threads = team.threads();
  for (std::size_t first = 0; first < layout.chunks.size(); first += layout.chunks_per_wave) {
    team.run(layout.chunks_per_wave, [&](std::size_t offset) {
      if (offset < threads) detail::read_ahead<Real, Width>(layout, first, table, threads);
      sweep(layout, layout.chunks[first + offset], right_side, table, unknowns);
      swept(first + offset);
    });
  }
}

// The same for one vector and a layout of tiles. Each wave reads what the earlier ones wrote.
template <class Real, class Swept>
void sweep_tiles(const Layout<Real>& layout, const Tiles<Real>& tiles, const Real* right_side,
                 Real* table, Real* carried, Real* unknowns, Team& team, const Swept& swept) {
  for (std::size_t first = 0; first < layout.chunks.size(); first += layout.chunks_per_wave) {
    const std::size_t count = std::min(layout.chunks_per_wave, layout.chunks.size() - first);
    tiles.spread(first, count, table, carried, team);
    team.run(count, [&](std::size_t offset) {
      const Chunk chunk = layout.chunks[first + offset];
      const Buffer<double> sums = tiles.collect(first, first + offset, carried);
      for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
        const auto inflow = static_cast<Real>(sums[row - chunk.begin]);
        unknowns[row] = detail::plus_flushed(inflow, right_side[row]);
        table[row] = layout.gains[row] * unknowns[row];
      }
      swept(first + offset);
    });
  }
}

}  // namespace dcmrank
