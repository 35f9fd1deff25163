#include "dcmrank/model/variates.hpp"

#include <algorithm>
#include <cmath>

namespace dcmrank {
namespace {

constexpr double kLargestInverted = 30;

// For a chance of at most a half.
double draw_rarer_outcome(double trials, double chance, Random& random) {
  const double mean = trials * chance;
  if (mean > kLargestInverted) {
    const double spread = std::sqrt(mean * (1 - chance));
    const double drawn = mean + spread * draw_skewed_normal((1 - 2 * chance) / spread, random);
    return std::clamp(std::round(drawn), 0.0, trials);
  }
  const double odds = chance / (1 - chance);
  double mass = std::exp(trials * std::log1p(-chance));
  double level = as_fraction(random.bits());
  double count = 0;
  while (level >= mass && mass > 0 && count < trials) {
    level -= mass;
    mass *= odds * (trials - count) / (count + 1);
    ++count;
  }
  return count;
}

}  // namespace

double draw_skewed_normal(double skewness, Random& random) {
  while (true) {
    const double across = 2 * as_fraction(random.bits()) - 1;
    const double up = 2 * as_fraction(random.bits()) - 1;
    const double square = across * across + up * up;
    if (square >= 1 || square == 0) continue;
    const double normal = across * std::sqrt(-2 * std::log(square) / square);
    return normal + std::clamp(skewness, -1.0, 1.0) * (normal * normal - 1) / 6;
  }
}

double draw_binomial(double trials, double chance, Random& random) {
  if (chance <= 0.5) return draw_rarer_outcome(trials, chance, random);
  return trials - draw_rarer_outcome(trials, std::max(1 - chance, 0.0), random);
}

}  // namespace dcmrank
