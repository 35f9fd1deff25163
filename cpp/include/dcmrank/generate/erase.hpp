// The erased configuration model: from a multigraph to a simple graph (Chen, Litvak and
// Olvera-Cravioto, arXiv:1409.7443, section 3).
#pragma once

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

struct Erased {
  Graph graph;
  EdgeIndex loops = 0;
  EdgeIndex parallel_edges = 0;  // beyond the first of each bundle
};

// Drops loops, unless `keep_loops` leaves them as they are, and merges parallel edges into the
// first, which gets the sum of their weights.
Erased erase_loops_and_parallels(Graph graph, Team& team, bool keep_loops = false);

}  // namespace dcmrank
