// The solver for replicates, which are well mixed and are ranked only roughly and only once.
//
// Such a graph converges in so few sweeps that the preparation of `solve` would cost more than they
// do. These are plain Gauss-Seidel sweeps over the nodes that have both kinds of edge, with the
// mass kept in balance. After a sweep the residual is at most s times the step, which proves the
// error. Where they are slow, or rounding could matter, `solve` takes over.
#pragma once

#include <span>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"

namespace dcmrank {

// The solution for one Q, within `tol` in relative L1 error. `start` may be empty.
Buffer<double> light_solve(const RankMatrix& matrix, std::span<const double> personalization,
                           std::span<const double> start, double tol, Team& team);

}  // namespace dcmrank
