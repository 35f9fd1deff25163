// From edge arrays to a Graph.
#pragma once

#include <span>

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/column.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// Keeps loops and parallel edges, and the in-edges of a node in the order given. `weights` may be
// empty. Beyond its result it needs two bytes an edge, and a copy of one bucket for each thread.
Graph build_graph(std::size_t n_nodes, const IntegerColumn& sources, const IntegerColumn& targets,
                  std::span<const double> weights, Team& team);

}  // namespace dcmrank
