// A sum that carries the rounding error of every addition along, by Knuth's two-sum.
//
// After n terms its error is at most u |sum| + (n u)^2 times the sum of their absolute values,
// where u is the unit roundoff (Ogita, Rump and Oishi, 2005).
#pragma once

namespace dcmrank {

inline constexpr double kRoundoff = 0x1p-53;

inline void add_exactly(double& sum, double& lost, double term) {
  const double rounded = sum + term;
  const double taken = rounded - sum;
  lost += (sum - (rounded - taken)) + (term - taken);
  sum = rounded;
}

struct ExactSum {
  double sum = 0;
  double lost = 0;

  void add(double term) { add_exactly(sum, lost, term); }
  void add(const ExactSum& other) {
    add(other.sum);
    lost += other.lost;
  }
  [[nodiscard]] double value() const { return sum + lost; }
};

}  // namespace dcmrank
