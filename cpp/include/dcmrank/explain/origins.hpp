// Where the rank of a node t comes from. With G = (I - M)^-1,
//
//     R[t] = sum over j of Q[j] G[j][t],
//
// so node j contributes Q[j] g[j], where g is column t of G and solves g = M g + e_t. For PageRank,
// g[j] is the mean number of visits to t by a surfer who starts at j, until it first restarts.
//
// The method is the backward push of Andersen, Borgs, Chayes, Hopcroft, Mirrokni and Teng, "Local
// computation of PageRank contributions" (2007), run in Gauss-Seidel sweeps with extrapolation.
// With the residual r = e_t + M g - g, the contributions are off by at most the sum of R[k] |r[k]|
// in L1. That sum over R[t] also bounds the relative error of g[t].
#pragma once

#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/explain/flows.hpp"

namespace dcmrank {

// Returns g, once that error is at most tol R[target]. Entries of nodes without rank are left at 0.
std::vector<double> visits_to(const Flows& flows, NodeId target, double tol, Team& team);

}  // namespace dcmrank
