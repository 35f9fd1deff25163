// The solution of R = RM + Q, to a proven error. docs/solver.md describes the whole.
//
// A strategy is chosen from the graph alone, never from the machine, so the bits are the same
// everywhere. Whatever it finds is checked by estimate.hpp, on which alone the bound rests.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"

namespace dcmrank {

// Stored runs on graphs of up to so many nodes must resume to the same bits. So those keep to the
// arithmetic that they were stored with: kSweeps, or the plain sweeps of light_solve.hpp.
inline constexpr std::size_t kMostNodesOfTiny = 64;

enum class Strategy : std::uint8_t {
  kAutomatic,
  kComponents,      // substitution.hpp: small graphs, and nearly acyclic ones
  kOverRelaxation,  // over_relaxation.hpp: undirected graphs of large diameter
  kTiles,           // tiles.hpp: graphs whose ranks do not fit in cache
  kSweeps,          // relaxation.hpp: all others, and whatever another strategy leaves undone
};

struct Solution {
  Buffer<double> scores;                  // one vector after another
  std::vector<double> norms;              // |scores|_1 of each
  std::vector<double> error_bounds;       // proven: |scores - R|_1 <= error_bound * norm
  std::int64_t sweeps = 0;                // the most that any vector took
  Strategy strategy = Strategy::kSweeps;  // the one that finished the work
};

// Solves for each of the vectors Q that `personalization` holds one after another, until its error
// bound is at most `tol`, or throws. `start` is empty, or holds a first guess for each. A strategy
// that is `forced` is used at any size, but still only on a graph of the shape that it needs.
Solution solve(const RankMatrix& matrix, std::span<const double> personalization,
               std::span<const double> start, double tol, Team& team,
               Strategy forced = Strategy::kAutomatic);

// The least `tol` that rounding leaves within reach.
double least_tolerance(double norm, bool weighted);

}  // namespace dcmrank
