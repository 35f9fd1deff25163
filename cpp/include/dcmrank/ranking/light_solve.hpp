// Solves R = RM + Q for a replicate: a graph that is ranked only once, and only roughly.
//
// That takes so few sweeps that the separate pass by which `solve` proves its bound would be a
// large part of the cost. Here the last Gauss-Seidel sweep is the proof: the residual after it is
// at most s times its step. Without a start the graph is solved by components (substitution.hpp).
// From a start, or on a tiny graph, plain sweeps run over the nodes that have both kinds of edge.
// Where these fail, or rounding could matter, or the graph is large, `solve` takes over.
#pragma once

#include <span>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"

namespace dcmrank {

// The solution for one Q, within `tol` in relative L1 error. `start` may be empty.
Buffer<double> light_solve(const RankMatrix& matrix, std::span<const double> personalization,
                           std::span<const double> start, double tol, Team& team);

}  // namespace dcmrank
