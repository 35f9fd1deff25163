// Iterative refinement: measure the residual in double precision, solve roughly for a correction,
// add it, and repeat until the error bound is met.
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
