// Uniform, normal and binomial draws from a random stream.
#pragma once

#include "dcmrank/base/random.hpp"

namespace dcmrank {

// In [0, 1).
inline double as_fraction(std::uint64_t bits) {
  return static_cast<double>(static_cast<std::int64_t>(bits >> 11)) * 0x1p-53;
}

// With mean 0, variance about 1 and a small skewness: the first Cornish-Fisher term, applied to a
// normal draw by Marsaglia's polar method.
double draw_skewed_normal(double skewness, Random& random);

// Exact by inversion up to a mean of 30, and a rounded skewed normal beyond.
double draw_binomial(double trials, double chance, Random& random);

}  // namespace dcmrank
