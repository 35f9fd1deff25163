// Solves R = RM + Q by iterative refinement in mixed precision (Wilkinson, "Rounding errors in
// algebraic processes", 1963).
//
// A round measures the residual r = xM + Q - x in double precision, solves d = dM + r roughly, and
// adds d to x. Rounds repeat until the error bound is met. So most sweeps can run in single
// precision, where twice as many ranks fit in cache, and the result is still good to double.
#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <span>

#include "dcmrank/ranking/estimate.hpp"
#include "dcmrank/ranking/layout.hpp"

namespace dcmrank {

// What all vectors of one call share. A layout is made when it is first needed.
struct Preparation {
  const RankMatrix& matrix;
  SweepOrder order;
  std::optional<Layout<float>> single_precision = {};
  std::optional<Layout<double>> double_precision = {};
};

template <std::size_t Width>
struct Refined {
  Buffer<double> scores;
  std::array<Certificate, Width> certificates;
  std::int64_t sweeps;
};

// The vectors are side by side, as in an Estimate. `start` may be empty.
template <std::size_t Width>
Refined<Width> refine(Preparation& preparation, std::span<const double> personalization,
                      std::span<const double> start, double tol, Team& team);

}  // namespace dcmrank
