// The probability generating function of a count, G(z) = sum of P(N = n) z^n, on the unit disc. If
// X has the Fourier transform f, then X_1 + ... + X_N has G(f), which is how the limit law is
// computed on a lattice.
#pragma once

#include <complex>
#include <cstdint>
#include <span>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/team.hpp"

namespace dcmrank {

// G at each point, where P(N = counts[k]) = masses[k] and the counts rise. Terms that are too small
// to change the sum are skipped.
Buffer<std::complex<double>> generating_function(std::span<const std::int64_t> counts,
                                                 std::span<const double> masses,
                                                 std::span<const std::complex<double>> points,
                                                 Team& team);

}  // namespace dcmrank
