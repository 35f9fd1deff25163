// Which nodes need iteration, and in what order a sweep takes them.
//
// A node from which no cycle can be reached is solved exactly, once its in-neighbours are known.
// Such nodes are peeled off from the sinks upward, as in Kahn's topological sort (1962). The rest
// are the core, and their order decides both how fast a sweep runs and how much it gains.
#pragma once

#include <cstdint>
#include <span>

#include "dcmrank/base/team.hpp"
#include "dcmrank/ranking/matrix.hpp"
#include "dcmrank/ranking/schedule.hpp"

namespace dcmrank {

enum class RowOrder : std::uint8_t {
  // By in-degree within short windows. A run of equally long rows is one that the processor
  // predicts, and the windows keep what locality the numbering has.
  kByLength,
  // The same for one thread. Every row can then read the newest values, which on real networks
  // saves a third of the sweeps.
  kByLengthUnshared,
  // Each node after its in-neighbours, as far as cycles allow: one sweep covers a whole chain.
  kDepthFirst,
  // Even distances from one node, then odd ones, for over-relaxation (mesh.hpp).
  kRedBlack,
  // Every node, in the graph's own order, for tiles.
  kAsNumbered,
};

struct SweepOrder {
  // The nodes that are iterated. Their in-neighbours are all among them.
  Buffer<NodeId> core;
  // The other nodes that have out-edges, each after its in-neighbours: one pass settles them.
  Buffer<NodeId> downstream = {};
  Schedule schedule = {};
  RowOrder rows = RowOrder::kByLength;
  // For each node, the weight of its edges into the core. Empty where balancing the mass cannot
  // help: if that is unknown or signed, or the graph is mostly chains.
  Buffer<double> core_weight = {};
};

// The order is the one asked for, which is not kRedBlack, with two exceptions. A core that is
// mostly chains is put in depth-first order, and one with under half of the edges gets no tiles.
SweepOrder order_nodes(const RankMatrix& matrix, Team& team, RowOrder wanted = RowOrder::kByLength);

// Sorts by in-degree within short windows.
void sort_by_length(const Graph& graph, std::span<NodeId> nodes);

// The weight out of each node, as the `core_weight` of a core that every edge enters.
Buffer<double> all_strengths(const RankMatrix& matrix, Team& team);

}  // namespace dcmrank
