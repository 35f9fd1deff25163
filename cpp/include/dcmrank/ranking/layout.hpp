// The core's part of the rank equation, copied into the form in which a sweep reads it fastest.
//
// A sweep reads a table of 2 n + 1 slots: what each row passes on after this sweep, what it passed
// on before, and zero. An edge reads the fresh value only where that is sure to be written, in an
// earlier wave or earlier in its own chunk. So there is no race, and the threads decide nothing.
//
// Loops are solved on the diagonal. The unknown of a row is its rank without what its loops bring,
// and the loops themselves read the zero slot.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/ranking/matrix.hpp"
#include "dcmrank/ranking/order.hpp"

namespace dcmrank {

template <class Real>
struct Layout {
  // These three are the schedule's, which must outlive the layout.
  std::span<const Chunk> chunks;
  std::size_t chunks_per_wave = 1;
  std::span<const std::uint32_t> lengths;
  Buffer<Real> loop_factors;  // rank = loop factor times the unknown
  Buffer<Real> gains;         // C times the loop factor
  Buffer<Real> leaks;         // the share of an unknown that reaches no row, or empty if not known
  Buffer<std::uint32_t> slots;
  Buffer<Real> weights;  // beside `slots`, or empty

  [[nodiscard]] std::size_t n_rows() const { return lengths.size(); }
};

template <class Real>
Layout<Real> make_layout(const RankMatrix& matrix, const SweepOrder& order, Team& team);

}  // namespace dcmrank
