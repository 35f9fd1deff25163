#include "dcmrank/limit/generating.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <vector>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kLanes = 8;
constexpr std::size_t kPointsPerTask = 32 * kLanes;
constexpr std::size_t kTermsPerReview = 4;
constexpr double kNegligible = 1e-17;

// Neighbouring points, side by side for vector instructions.
struct Points {
  std::array<double, kLanes> real{};
  std::array<double, kLanes> imag{};

  void multiply(const Points other) {
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      const double product = real[lane] * other.real[lane] - imag[lane] * other.imag[lane];
      imag[lane] = real[lane] * other.imag[lane] + imag[lane] * other.real[lane];
      real[lane] = product;
    }
  }

  [[nodiscard]] Points power(std::int64_t exponent) const {
    Points result;
    result.real.fill(1);
    for (Points square = *this; exponent > 0; exponent /= 2, square.multiply(square)) {
      if (exponent % 2 != 0) result.multiply(square);
    }
    return result;
  }

  [[nodiscard]] double size() const {
    double total = 0;
    for (std::size_t lane = 0; lane < kLanes; ++lane)
      total += std::abs(real[lane]) + std::abs(imag[lane]);
    return total;
  }
};

Points evaluate(std::span<const std::int64_t> counts, std::span<const double> masses,
                std::span<const double> mass_left, const Points& points) {
  Points sum;
  Points term = points.power(0);
  Points step = term;
  std::int64_t gap = 0;
  for (std::size_t i = 0; i < counts.size(); ++i) {
    const std::int64_t next_gap = counts[i] - (i > 0 ? counts[i - 1] : 0);
    if (next_gap != gap) step = points.power(gap = next_gap);
    term.multiply(step);
    for (std::size_t lane = 0; lane < kLanes; ++lane) {
      sum.real[lane] += masses[i] * term.real[lane];
      sum.imag[lane] += masses[i] * term.imag[lane];
    }
    if (i % kTermsPerReview == 0 && term.size() * mass_left[i] < kNegligible) break;
  }
  return sum;
}

}  // namespace

Buffer<std::complex<double>> generating_function(std::span<const std::int64_t> counts,
                                                 std::span<const double> masses,
                                                 std::span<const std::complex<double>> points,
                                                 Team& team) {
  require(counts.size() == masses.size(), "each count needs a mass");
  std::vector<double> mass_left(masses.size());
  std::partial_sum(masses.rbegin(), masses.rend(), mass_left.rbegin());
  Buffer<std::complex<double>> values(points.size());
  team.run_ranges(points.size(), kPointsPerTask, [&](std::size_t begin, std::size_t end) {
    for (; begin < end; begin += kLanes) {
      const std::size_t lanes = std::min(kLanes, end - begin);
      Points some;
      for (std::size_t lane = 0; lane < lanes; ++lane) {
        some.real[lane] = points[begin + lane].real();
        some.imag[lane] = points[begin + lane].imag();
      }
      some = evaluate(counts, masses, mass_left, some);
      for (std::size_t lane = 0; lane < lanes; ++lane)
        values[begin + lane] = {some.real[lane], some.imag[lane]};
    }
  });
  return values;
}

}  // namespace dcmrank
