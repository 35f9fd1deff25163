// Finds a graph's loops and mutual edges, which a null model can keep, and counts the edges that a
// random graph shares with it.
#pragma once

#include <cstdint>

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// The position of an edge in Graph::sources. A slot belongs to the edge's target, so it also stands
// for that inbound stub.
using Slot = std::uint32_t;
inline constexpr Slot kNoSlot = ~Slot{0};

// For each edge u -> v, the edge v -> u that is matched with it, or kNoSlot. Parallel edges are
// matched one to one in the order of their weights, and a loop has no opposite.
Buffer<Slot> opposite_edges(const Graph& graph, Team& team);

EdgeIndex count_loops(const Graph& graph, Team& team);

// The number of edges that two graphs on the same nodes have in common, whatever their weights.
EdgeIndex count_shared_edges(const Graph& first, const Graph& second, Team& team);

}  // namespace dcmrank
