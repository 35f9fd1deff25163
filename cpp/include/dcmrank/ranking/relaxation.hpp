// Solves x = xM + b approximately, by Gauss-Seidel sweeps with two accelerations.
//
// M is the rank matrix, restricted to the rows of a Layout, and s < 1 is the largest share of its
// rank that any node passes on (matrix.hpp). The right side b is the personalization in a first
// solve. In a later round of refinement.hpp it is the residual so far, which has both signs, and x
// is a correction.
//
// A sweep sets each unknown in turn to its entry of xM + b, from the newest values at hand. Its
// step is the change that it makes to x. The residual xM + b - x after a sweep is at most s times
// the step, in the L1 norm, which is how the sweeps know when to stop.
//
// Balancing. Sum the equation over all rows: at the solution, the rank that leaks out of the rows
// equals the sum of b. Sweeps even out the shares of the nodes quickly but correct their total
// slowly, so before each sweep a multiple of a positive vector is added to x, such that this
// identity holds. This is a coarse correction with one unknown, known in reactor physics as
// rebalancing.
//
// Mixing. Once sweeps slow down, each starts from the combination of the last few results that
// makes the same combination of their steps smallest. That is Anderson mixing (anderson.hpp).
//
// Width independent right sides, called lanes, are solved at once. Every array of values holds the
// entry of (row, lane) at row * Width + lane. Real is float or double.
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

// The Width of a solve for many vectors. That of a single one is 1.
inline constexpr std::size_t kVectorsPerBlock = 8;

// Callers scale each right side to about this L1 norm. The squares of its largest and of its
// smallest useful steps, which mixing needs, then both lie within the range of a float.
inline constexpr double kRightSideNorm = 0x1p40;

// The power of two by which to multiply a right side of this L1 norm.
inline double right_side_scale(double norm) {
  return norm > 0 ? std::ldexp(kRightSideNorm, -std::max(std::ilogb(norm), -900) - 1) : 1;
}

// Which vector balancing adds a multiple of. It works best if that has the shape of the ranks.
enum class Balance : std::uint8_t {
  kNone,
  kAlongIterate,    // x itself, which only suits a right side without negative entries
  kAlongDirection,  // Relaxation::direction(): for a correction, the ranks that are being corrected
};

// When to stop, and which accelerations to use. Norms are L1, on the scale of the right side.
template <std::size_t Width>
struct RelaxationGoal {
  double matrix_norm;                       // s
  std::array<double, Width> residual = {};  // a lane is done at this residual,
  double relative_residual;                 // or at this multiple of the norm of its x
  bool mix = true;
  Balance balance = Balance::kNone;
  // A run that may mix is reviewed after some tens of sweeps. It stops as stalled if it has gained
  // less than the power iteration would have, or if it is impatient.
  bool impatient = false;
  // While each sweep shrinks the step at least so much, mixing costs more than it gains.
  double brisk_rate = 0.3;
};

// If it is usable but neither reached nor stalled, the run met its cap on the number of sweeps.
struct RelaxationOutcome {
  std::int64_t sweeps = 0;
  bool reached = false;  // every lane met its goal, or came as near as rounding allows
  bool stalled = false;  // progress was too slow, so another order of the rows may do better
  bool usable = true;    // false if x diverged, and must be thrown away

  // Counts a sweep, given the norms of its step and of x. Returns how many times too large the
  // residual still is, in the worst lane. A lane also counts as done once s times its step is
  // below `noise` times the norm of x: a few units of rounding, which steps cannot fall far below.
  template <std::size_t Width>
  double record(const RelaxationGoal<Width>& goal, double noise, const Lanes<Width>& steps,
                const Lanes<Width>& norms) {
    const double relative = std::max(goal.relative_residual, noise);
    double excess = 0;
    for (std::size_t lane = 0; lane < Width; ++lane) {
      // The solution's norm is at most that of b over 1 - s, so far beyond that x has diverged.
      usable &= norms[lane] <= 64 * kRightSideNorm / (1 - goal.matrix_norm);
      const double allowed = std::max(goal.residual[lane], relative * norms[lane]);
      if (steps[lane] > 0) excess = std::max(excess, goal.matrix_norm * steps[lane] / allowed);
    }
    ++sweeps;
    reached = usable && excess <= 1;
    return excess;
  }
};

// Fill right_side(), and direction() if it is used; call run(); read solution(). Each run starts
// anew from x = b. The layout and the team must outlive it.
template <class Real, std::size_t Width>
class Relaxation {
 public:
  Relaxation(const Layout<Real>& layout, Team& team);

  [[nodiscard]] Real* right_side() { return right_side_.data(); }
  [[nodiscard]] Real* direction() { return direction_.data(); }
  RelaxationOutcome run(const RelaxationGoal<Width>& goal);
  // Like direction(), it leaves out what a node's own loops return: see layout.hpp.
  [[nodiscard]] const Real* solution() const { return results_[place_].data(); }

 private:
  // The sums over all rows that follow a sweep. The first kHistory are the inner products of its
  // step with each kept step. Then come the norms of the step and of x, and the rank that leaks.
  enum Sum : std::uint8_t { kStep = kHistory, kNorm, kLeak, kSums };
  using Measures = std::array<Lanes<Width>, kSums>;

  void start();
  Measures sweep();
  Measures measure(const Chunk& chunk);
  // The multiple of the balancing vector that the mixture with these weights needs.
  Lanes<Width> balancing_shift(const std::array<MixingWeights, Width>& weights) const;
  // Writes the point from which the next sweep starts: the mixture, balanced.
  void mix(const std::array<MixingWeights, Width>& weights);

  const Layout<Real>& layout_;
  Team& team_;
  Buffer<Real> right_side_;
  Buffer<Real> direction_;
  Buffer<Real> table_;    // what each row passes along an edge; the layout's edges index it
  Buffer<Real> carried_;  // only with tiles.hpp: the flows that are being added up
  // The history is a ring of the last kHistory sweeps. Until mixing begins it uses only place 0.
  std::array<Buffer<Real>, kHistory> results_;
  // Each holds the point that a sweep starts from, and after the sweep the step that it made.
  std::array<Buffer<Real>, kHistory> steps_;
  std::size_t place_ = 0;     // of the present sweep in the ring
  std::size_t n_filled_ = 0;  // how many places of the ring are in use
  bool mixing_ = false;       // once on, it stays on for later runs
  std::vector<Measures> chunk_measures_;
  Balance balance_ = Balance::kNone;
  Lanes<Width> right_side_sum_{};
  Lanes<Width> direction_leak_{};                      // the rank that would leak from direction_
  std::array<Lanes<Width>, kHistory> result_leaks_{};  // and that from each of results_
};

}  // namespace dcmrank
