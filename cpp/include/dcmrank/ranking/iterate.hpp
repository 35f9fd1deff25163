// The plain power iteration x <- xM + Q, for callers that ask for a fixed number of steps.
#pragma once

#include <cstdint>
#include <span>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"

namespace dcmrank {

// A move that follows no edge: node i sends chance[i] of its rank, spread as `destination`.
struct Jump {
  std::span<const double> chance;
  std::span<const double> destination;
};

// Exactly `steps` steps of x <- xM + Q + the jumps, from `start`.
Buffer<double> iterate(const RankMatrix& matrix, std::span<const double> personalization,
                       std::span<const Jump> jumps, std::span<const double> start,
                       std::int64_t steps, Team& team);

}  // namespace dcmrank
