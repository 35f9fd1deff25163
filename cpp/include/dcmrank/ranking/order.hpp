// Which nodes need iteration, and in what order a sweep takes them.
#pragma once

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"
#include "dcmrank/ranking/schedule.hpp"

namespace dcmrank {

struct SweepOrder {
  // The nodes that can reach a cycle. Their in-neighbours are all among them.
  Buffer<NodeId> core;
  // The other nodes that have out-edges, each after its in-neighbours: one pass settles them.
  Buffer<NodeId> downstream;
  Schedule schedule = {};
  bool depth_first = false;
  // For each node, the weight of its edges into the core. Empty where balancing the mass cannot
  // help: if that is unknown or signed, or the graph is mostly chains.
  Buffer<double> core_weight = {};
};

// Graphs that are mostly chains are put in depth-first order, whether or not that is asked for.
SweepOrder order_nodes(const RankMatrix& matrix, Team& team, bool depth_first = false);

}  // namespace dcmrank
