// Part of the equation x = xM + b, copied into the form in which a sweep reads it fastest.
//
// A row is a node with its in-edges. Each edge holds a slot: the place, in a table, of what its
// source passes on. When threads share a sweep the table has 2 n + 1 slots: what each row passes on
// after this sweep, what it passed on before, and zero. An edge reads the new value only where that
// is sure to be written, in an earlier wave or earlier in its own chunk (see schedule.hpp). So
// there is no race, and the threads decide nothing.
//
// A loop would make a row depend on itself, so it is solved exactly: the unknown of a row is its
// rank without what its loops bring, and the loops themselves read the zero slot.
#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <vector>

#include "dcmrank/ranking/matrix.hpp"
#include "dcmrank/ranking/order.hpp"
#include "dcmrank/ranking/tiles.hpp"

namespace dcmrank {

template <class Real>
struct Layout {
  // These three are the schedule's, which must outlive the layout.
  std::span<const Chunk> chunks;
  std::size_t chunks_per_wave = 1;
  std::span<const std::uint32_t> lengths;
  // Where the values from before the sweep begin in the table: at n, or at 0 if no race is possible
  // and the new values simply replace them.
  std::size_t first_old_slot = 0;
  bool padded = false;  // whether every length is a multiple of four

  Buffer<Real> loop_factors;  // rank = loop factor times the unknown
  Buffer<Real> gains;         // what a row passes along an edge = gain times the unknown
  Buffer<Real> leaks;         // the share of an unknown that reaches no row, or empty if not known
  Buffer<std::uint32_t> slots;
  Buffer<Real> weights;              // beside `slots`, or empty
  std::optional<Tiles<Real>> tiles;  // holds the edges in place of `slots` and `weights`

  [[nodiscard]] std::size_t n_rows() const { return gains.size(); }
  [[nodiscard]] std::size_t zero_slot() const { return first_old_slot + n_rows(); }

  void resize_rows(std::size_t count, bool with_leaks) {
    loop_factors.resize(count);
    gains.resize(count);
    leaks.resize(with_leaks ? count : 0);
  }
  void set_gain(std::size_t row, double coefficient, double loop_weight) {
    const double loop_factor = 1 / (1 - coefficient * loop_weight);
    loop_factors[row] = static_cast<Real>(loop_factor);
    gains[row] = static_cast<Real>(coefficient * loop_factor);
  }
  void set_leak(std::size_t row, double weight_to_other_rows) {
    leaks[row] = static_cast<Real>(1 - gains[row] * weight_to_other_rows);
  }
};

// The layout of the order's core.
template <class Real>
Layout<Real> make_layout(const RankMatrix& matrix, const SweepOrder& order, Team& team);

}  // namespace dcmrank
