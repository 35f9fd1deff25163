// A Markov chain on the simple graphs with given degrees, whose stationary law is uniform.
//
// A switch exchanges the sources of two edges, unless that makes a loop or a parallel edge. Edges
// take turns to try one with a uniformly chosen partner, so those of a hub move as often as any. In
// a round half of them have their turn, so that each is offered once on average, as in a round of
// Curveball. Switches reach every graph except that they cannot reverse a triangle that is there in
// all of them (Berger and Mueller-Hannemann, 2010). The three nodes of such a triangle are the only
// ones with their degrees, so each triple of that kind is reversed on the toss of a coin.
#pragma once

#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// The graph must be simple, and without weights.
void switch_edges(Graph& graph, std::size_t rounds, StreamKey key, Team& team);

}  // namespace dcmrank
