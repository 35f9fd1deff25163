// The generating function of a count, G(z) = sum of P(N = n) z^n, on the unit disc.
#pragma once

#include <complex>
#include <cstdint>
#include <span>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/team.hpp"

namespace dcmrank {

// The counts rise. A sum ends where the rest of it is below rounding.
Buffer<std::complex<double>> generating_function(std::span<const std::int64_t> counts,
                                                 std::span<const double> masses,
                                                 std::span<const std::complex<double>> points,
                                                 Team& team);

}  // namespace dcmrank
