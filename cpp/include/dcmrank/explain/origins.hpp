// Column t of G = (I - M)^-1, which solves g = M g + e_t. Node j contributes Q[j] g[j] to R[t].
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

// Stops when the error is at most tol R[target]. Entries of nodes without rank are left at 0.
std::vector<double> visits_to(const Flows& flows, NodeId target, double tol, Team& team);

}  // namespace dcmrank
