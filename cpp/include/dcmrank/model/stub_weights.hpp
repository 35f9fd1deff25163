// The weights of a graph's edges, as its outbound stubs carry them.
#pragma once

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// The weights grouped by source, node after node; empty for a graph without weights.
Buffer<double> stub_weights(const Graph& graph, Team& team);

}  // namespace dcmrank
