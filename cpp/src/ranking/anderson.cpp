#include "dcmrank/ranking/anderson.hpp"

#include <algorithm>
#include <cmath>

namespace dcmrank {
namespace {

// Keeps the system solvable when steps are parallel up to rounding.
constexpr double kRidge = 1e-9;

}  // namespace

void StepProducts::record(const std::array<double, kHistory>& products) {
  const std::size_t place = n_steps_++ % kHistory;
  for (std::size_t other = 0; other < kHistory; ++other) {
    products_[place][other] = products_[other][place] = products[other];
  }
}

// The least w'Gw under sum(w) = 1 has w proportional to the solution of Gw = 1.
MixingWeights StepProducts::best_weights() const {
  MixingWeights last_only{};
  last_only[(n_steps_ - 1) % kHistory] = 1;

  const std::size_t size = std::min(n_steps_, kHistory);
  auto system = products_;
  MixingWeights weights{};
  for (std::size_t i = 0; i < size; ++i) {
    system[i][i] *= 1 + kRidge;
    weights[i] = 1;
  }
  for (std::size_t pivot = 0; pivot < size; ++pivot) {
    if (!(system[pivot][pivot] > 0)) return last_only;
    for (std::size_t i = pivot + 1; i < size; ++i) {
      const double factor = system[i][pivot] / system[pivot][pivot];
      for (std::size_t j = pivot; j < size; ++j) system[i][j] -= factor * system[pivot][j];
      weights[i] -= factor * weights[pivot];
    }
  }
  double total = 0;
  for (std::size_t i = size; i-- > 0;) {
    for (std::size_t j = i + 1; j < size; ++j) weights[i] -= system[i][j] * weights[j];
    weights[i] /= system[i][i];
    total += weights[i];
  }
  if (!(total > 0 && std::isfinite(total))) return last_only;
  for (double& weight : weights) weight /= total;
  return weights;
}

}  // namespace dcmrank
