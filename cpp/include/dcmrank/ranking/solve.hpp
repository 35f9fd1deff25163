// The rank equation R = RM + Q, where M[i][j] is C[i] times the total weight of the edges i -> j.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// The matrix M. It refers to its graph and coefficients, which must outlive it.
struct RankMatrix {
  const Graph& graph;
  std::span<const double> coefficients;
  double norm;  // s = max over i of |C[i]| times the absolute weight out of i; below 1
};

struct Solution {
  Buffer<double> scores;
  double error_bound = 0;  // proven: |scores - R|_1 <= error_bound * |scores|_1
  std::int64_t sweeps = 0;
};

// Solves to error_bound <= tol, or throws. `start` is a first guess, and may be empty.
Solution solve(const RankMatrix& matrix, std::span<const double> personalization,
               std::span<const double> start, double tol, Team& team);

// Exactly `steps` steps of x <- xM + Q from `start`.
Buffer<double> iterate(const RankMatrix& matrix, std::span<const double> personalization,
                       std::span<const double> start, std::int64_t steps, Team& team);

}  // namespace dcmrank
