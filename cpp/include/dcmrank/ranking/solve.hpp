// The solution of R = RM + Q, to a proven error.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"

namespace dcmrank {

struct Solution {
  Buffer<double> scores;             // one vector after another
  std::vector<double> norms;         // |scores|_1 of each
  std::vector<double> error_bounds;  // proven: |scores - R|_1 <= error_bound * norm
  std::int64_t sweeps = 0;           // the most that any vector took
};

// Solves for each of the vectors Q that `personalization` holds one after another, until its error
// bound is at most `tol`, or throws. `start` is empty, or holds a first guess for each.
Solution solve(const RankMatrix& matrix, std::span<const double> personalization,
               std::span<const double> start, double tol, Team& team);

// The least `tol` that rounding leaves within reach.
double least_tolerance(double norm, bool weighted);

}  // namespace dcmrank
