// Solves x = xM + b approximately, by Gauss-Seidel sweeps with two accelerations.
//
// A sweep sets each unknown in turn to its entry of xM + b, from the newest values at hand. Its
// step is the change that it makes, and the residual after it is at most s times the step in L1.
//
// Balancing. Sum the equation over all rows: at the solution, the rank that leaks out of the rows
// equals the sum of b. Sweeps even out the shares of the nodes quickly but correct their total
// slowly, so before each sweep x is scaled, or moved along a given direction, until that identity
// holds. This is a coarse correction with one unknown, known in reactor physics as rebalancing.
//
// Mixing. Once sweeps slow down, each starts from a combination of the last few (anderson.hpp).
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/ranking/anderson.hpp"
#include "dcmrank/ranking/lane_sums.hpp"
#include "dcmrank/ranking/layout.hpp"

namespace dcmrank {

// So many vectors are solved side by side, each in its own lane.
inline constexpr std::size_t kVectorsPerBlock = 8;

// Right-hand sides are scaled to about this L1 norm, so that squares of steps fit a float.
inline constexpr double kRightSideNorm = 0x1p40;

// The power of two that does so.
inline double right_side_scale(double norm) {
  return norm > 0 ? std::ldexp(kRightSideNorm, -std::max(std::ilogb(norm), -900) - 1) : 1;
}

// The direction in which mass is balanced. It must be positive, and near the solution for Q.
enum class Balance : std::uint8_t { kNone, kAlongIterate, kAlongDirection };

template <std::size_t Width>
struct RelaxationGoal {
  double matrix_norm;        // s
  double residual_per_step;  // s is sure to hold; less, where an earlier round has shown it
  std::array<double, Width> residual = {};  // stop at this L1 residual,
  double relative_residual;                 // or at this share of the solution's norm
  bool mix = true;
  Balance balance = Balance::kNone;
  // Mixing is given up unless a sweep gains as much as this many power iterations are sure to.
  double least_pace = 1;
};

struct RelaxationOutcome {
  std::int64_t sweeps = 0;
  double last_step = 0;  // of the first lane
  bool reached = false;
  bool stalled = false;
  bool usable = true;  // false if it diverged

  // Takes the L1 norms of a sweep's step and result. Returns the residual over its goal, in the
  // worst lane. No goal is below `noise` times the norm.
  template <std::size_t Width>
  double record(const RelaxationGoal<Width>& goal, double noise, const Lanes<Width>& steps,
                const Lanes<Width>& norms) {
    const double relative =
        std::max(goal.relative_residual, noise * (goal.residual_per_step / goal.matrix_norm));
    double excess = 0;
    for (std::size_t lane = 0; lane < Width; ++lane) {
      usable &= norms[lane] <= 64 * kRightSideNorm / (1 - goal.matrix_norm);
      const double allowed = std::max(goal.residual[lane], relative * norms[lane]);
      if (steps[lane] > 0)
        excess = std::max(excess, goal.residual_per_step * steps[lane] / allowed);
    }
    ++sweeps;
    last_step = steps[0];
    reached = usable && excess <= 1;
    return excess;
  }
};

template <class Real, std::size_t Width>
class Relaxation {
 public:
  Relaxation(const Layout<Real>& layout, Team& team);

  // To be filled before each run: Width values a row.
  [[nodiscard]] Real* right_side() { return right_side_.data(); }
  [[nodiscard]] Real* direction() { return direction_.data(); }  // for kAlongDirection
  RelaxationOutcome run(const RelaxationGoal<Width>& goal);
  [[nodiscard]] const Real* solution() const { return results_[place_].data(); }

 private:
  // The sums of a sweep. Its step's product with each step in the history comes first.
  enum Sum : std::uint8_t { kStep = kHistory, kNorm, kLeak, kSums };
  using Measures = std::array<Lanes<Width>, kSums>;

  void start();
  Measures sweep();
  Measures measure(const Chunk& chunk);
  Lanes<Width> balancing_shift(const std::array<MixingWeights, Width>& weights) const;
  void mix(const std::array<MixingWeights, Width>& weights);

  const Layout<Real>& layout_;
  Team& team_;
  Buffer<Real> right_side_;
  Buffer<Real> direction_;
  Buffer<Real> table_;
  Buffer<Real> carried_;  // by the edges of one wave of tiles
  std::array<Buffer<Real>, kHistory> results_;
  // Each holds the point that a sweep starts from, and after the sweep the step that it made.
  std::array<Buffer<Real>, kHistory> steps_;
  std::vector<Measures> chunk_measures_;
  bool mixing_ = false;  // whether earlier sweeps are kept and mixed in
  Balance balance_ = Balance::kNone;
  Lanes<Width> entering_{};
  Lanes<Width> direction_leak_{};
  std::array<Lanes<Width>, kHistory> result_leaks_{};
  std::size_t place_ = 0;  // of the present sweep in the history
  std::size_t n_filled_ = 0;
};

}  // namespace dcmrank
