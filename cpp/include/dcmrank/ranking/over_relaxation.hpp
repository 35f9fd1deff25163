// Solves x = xM + b approximately by successive over-relaxation (Young, "Iterative methods for
// solving partial difference equations of elliptic type", 1954).
//
// Each row moves w times as far as a Gauss-Seidel sweep would move it. On an undirected graph the
// system is symmetric and positive definite after scaling by the degrees, so that any w between 0
// and 2 converges. We take w = 2 / (1 + sqrt(1 - s^2)) for the damping s, which is best on a grid.
// A sweep then shrinks the error by w - 1: at s = 0.99 that is 0.75, where plain sweeps give 0.98.
//
// Nothing rests on its accuracy. The caller measures the residual afterwards.
#pragma once

#include <vector>

#include "dcmrank/ranking/relaxation.hpp"

namespace dcmrank {

// It is used as a Relaxation is, but neither mixes nor balances. The layout must be in the order of
// mesh.hpp. Sweeps work in place, so `run` refuses, as stalled, a layout in which two threads could
// take the two ends of an edge at once.
template <class Real, std::size_t Width>
class OverRelaxation {
 public:
  OverRelaxation(const Layout<Real>& layout, Team& team);

  [[nodiscard]] Real* right_side() { return right_side_.data(); }
  RelaxationOutcome run(const RelaxationGoal<Width>& goal);
  [[nodiscard]] const Real* solution() const { return unknowns_.data(); }

 private:
  void start();

  const Layout<Real>& layout_;
  Team& team_;
  Buffer<Real> right_side_;
  Buffer<Real> unknowns_;
  Buffer<Real> table_;
  bool has_race_;
};

}  // namespace dcmrank
