// Which nodes need iteration, and in what order a sweep takes them.
#pragma once

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

struct SweepOrder {
  // The nodes that can reach a cycle. Their in-neighbours are all among them.
  Buffer<NodeId> core;
  // The other nodes that have out-edges, each after its in-neighbours: one pass settles them.
  Buffer<NodeId> downstream;
  // Whether `core` follows the edges, so that only one thread going through it gets the benefit.
  bool sequential = false;
};

SweepOrder order_nodes(const Graph& graph, Team& team);

}  // namespace dcmrank
