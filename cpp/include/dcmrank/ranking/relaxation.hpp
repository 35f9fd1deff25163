// An approximate solver for the core's equation: Gauss-Seidel sweeps with Anderson mixing.
//
// In a well-mixed graph the slowest error is in the total mass. At the solution the mass that leaks
// equals the mass that enters, so each sweep starts from a point that is moved to that balance.
//
// Nothing rests on its accuracy. The caller measures the residual afterwards.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/ranking/anderson.hpp"
#include "dcmrank/ranking/lane_sums.hpp"
#include "dcmrank/ranking/layout.hpp"

namespace dcmrank {

inline constexpr std::size_t kVectorsPerBlock = 8;

// Right-hand sides are scaled to about this L1 norm, so that squares of steps fit a float.
inline constexpr double kRightSideNorm = 0x1p40;

// The direction in which mass is balanced. It must be positive, and near the solution for Q.
enum class Balance : std::uint8_t { kNone, kAlongIterate, kAlongDirection };

template <std::size_t Width>
struct RelaxationGoal {
  double contraction;                  // s
  double residual_per_step;            // at most s; less, where a round before has shown it
  std::array<double, Width> residual;  // stop at this L1 residual,
  double relative_residual;            // or at this share of the solution's norm
  bool mix;
  Balance balance;
  double least_pace;  // mixing is given up if a sweep gains less than s to this power
};

struct RelaxationOutcome {
  std::int64_t sweeps = 0;
  double last_step = 0;  // of the first lane
  bool reached = false;
  bool stalled = false;
  bool usable = true;  // false if it diverged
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
  std::array<Buffer<Real>, kHistory> results_;
  // Each holds the point that a sweep starts from, and after the sweep the step that it made.
  std::array<Buffer<Real>, kHistory> steps_;
  std::vector<Measures> chunk_measures_;
  bool remember_ = false;  // whether earlier sweeps are kept and mixed in
  Balance balance_ = Balance::kNone;
  Lanes<Width> entering_{};
  Lanes<Width> direction_leak_{};
  std::array<Lanes<Width>, kHistory> result_leaks_{};
  std::size_t place_ = 0;
  std::size_t n_filled_ = 0;
};

}  // namespace dcmrank
