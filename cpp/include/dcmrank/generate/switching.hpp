// The edge-switching Markov chain on the simple graphs with given degrees. Its stationary law is
// uniform. A switch turns
//
//     a -> b, c -> d    into    c -> b, a -> d,
//
// unless that makes a loop or a parallel edge. Edges take turns to try one with a uniformly chosen
// partner, so those of a hub move as often as any. In a round half of the edges have their turn, so
// each takes part in one attempt on average, as in a round of the Curveball algorithm.
//
// Switches reach every graph, with one exception: where three nodes form a directed triangle in all
// graphs with these degrees, no switches reverse it (Berger and Mueller-Hannemann, 2010). Such
// nodes are the only three with their degrees, so at the end every triangle on three such nodes is
// reversed with probability 1/2.
#pragma once

#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// The graph must be simple, and without weights.
void switch_edges(Graph& graph, std::size_t rounds, StreamKey key, Team& team);

}  // namespace dcmrank
