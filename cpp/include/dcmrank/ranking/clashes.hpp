// Keeps nodes that pass most of their rank to each other out of chunks that run at once.
//
// Two such nodes would each read the other's old value, as in Jacobi's method. Their error then
// swings between them and shrinks by s in a sweep, not by s squared, and a few such pairs hold back
// the whole graph. So they are moved to a last wave, of one chunk. On real networks that saves a
// quarter of the sweeps.
#pragma once

#include "dcmrank/ranking/schedule.hpp"

namespace dcmrank {

// Whether a sample shows nodes with few out-edges and a mutual one. A random graph has none.
bool has_tight_pairs(const Graph& graph);

// Changes nothing in a graph without such pairs.
void defer_clashes(const Graph& graph, Buffer<NodeId>& rows, Schedule& schedule, Team& team);

}  // namespace dcmrank
