// Anderson mixing (Anderson, "Iterative procedures for nonlinear integral equations", 1965).
//
// Sweep k takes the point x_k to the result g_k, by the step f_k = g_k - x_k. The next sweep starts
// from the sum of w_k g_k over the last few, with the weights w that sum to 1 and make the sum of
// w_k f_k shortest. That cancels the slowest errors, much as GMRES would.
#pragma once

#include <array>
#include <cstddef>

namespace dcmrank {

inline constexpr std::size_t kHistory = 4;

using MixingWeights = std::array<double, kHistory>;

// The inner products of the last steps with each other. Step k is kept in place k % kHistory.
class StepProducts {
 public:
  // Takes the products of the next step with the step in each place, its own included.
  void record(const std::array<double, kHistory>& products);

  // The weight of each place; they sum to 1. Where the steps tell nothing, the last one has it all.
  [[nodiscard]] MixingWeights best_weights() const;

 private:
  std::array<std::array<double, kHistory>, kHistory> products_{};
  std::size_t n_steps_ = 0;
};

}  // namespace dcmrank
