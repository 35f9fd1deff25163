// An approximate solver for the core's equation: Gauss-Seidel sweeps with Anderson mixing.
//
// Nothing rests on its accuracy. The caller measures the residual afterwards.
#pragma once

#include <array>
#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/ranking/anderson.hpp"
#include "dcmrank/ranking/layout.hpp"

namespace dcmrank {

inline constexpr std::size_t kVectorsPerBlock = 8;

// Right-hand sides are scaled to about this L1 norm, so that squares of steps fit a float.
inline constexpr double kRightSideNorm = 0x1p40;

template <std::size_t Width>
struct RelaxationGoal {
  double contraction;                  // s
  std::array<double, Width> residual;  // stop at this L1 residual,
  double relative_residual;            // or at this share of the solution's norm
  bool mix;
};

struct RelaxationOutcome {
  std::int64_t sweeps = 0;
  bool reached = false;
  bool usable = true;  // false if it diverged
};

template <class Real, std::size_t Width>
class Relaxation {
 public:
  Relaxation(const Layout<Real>& layout, Team& team);

  // To be filled before each run: Width values a row.
  [[nodiscard]] Real* right_side() { return right_side_.data(); }
  RelaxationOutcome run(const RelaxationGoal<Width>& goal);
  [[nodiscard]] const Real* solution() const { return results_[place_].data(); }

 private:
  struct Measures {
    std::array<std::array<double, kHistory>, Width> products{};
    std::array<double, Width> step{};
    std::array<double, Width> norm{};
  };

  void start();
  Measures sweep();
  Measures measure(const Chunk& chunk);
  void mix(const std::array<MixingWeights, Width>& weights);

  const Layout<Real>& layout_;
  Team& team_;
  Buffer<Real> right_side_;
  Buffer<Real> table_;
  std::array<Buffer<Real>, kHistory> results_;
  // Each holds the point that a sweep starts from, and after the sweep the step that it made.
  std::array<Buffer<Real>, kHistory> steps_;
  std::vector<Measures> chunk_measures_;
  std::size_t place_ = 0;
  std::size_t n_filled_ = 0;
};

}  // namespace dcmrank
