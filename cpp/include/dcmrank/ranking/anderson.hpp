// Anderson mixing: go on from the affine combination of the last sweeps that has the least step.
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
