// PageRank's matrix: C[i] is the damping of node i over the absolute weight of its out-edges.
#pragma once

#include <span>

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// The sum of the absolute weights out of each node; the out-degree in a graph without weights.
Buffer<double> out_strengths(const Graph& graph, Team& team);

// `damping` has one entry, or one a node. A node without outgoing weight gets C = 0.
Buffer<double> pagerank_coefficients(std::span<const double> strengths,
                                     std::span<const double> damping, Team& team);

}  // namespace dcmrank
