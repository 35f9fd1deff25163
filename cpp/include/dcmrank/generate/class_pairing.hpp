// Random graphs that keep every node's degrees within each class of edges.
#pragma once

#include "dcmrank/base/random.hpp"
#include "dcmrank/generate/edge_classes.hpp"

namespace dcmrank {

// The configuration model of each class: a uniform pairing of its stubs, by a Fisher-Yates shuffle.
Graph pair_in_classes(const EdgeClasses& classes, StreamKey key, Team& team);

// Pairs again and again until no new loop and no parallel edge arises, which is exactly uniform on
// such graphs. Throws LimitError where that is too rare.
Graph pair_in_classes_until_simple(const EdgeClasses& classes, StreamKey key, Team& team);

// The same law by a Markov chain that starts from the classes' own graph, which must be simple
// apart from loops that stay in place. A switch exchanges two stubs of one class, unless that makes
// a loop or a parallel edge, and in a round each link is offered once on average. Classes can lock
// each other, and switches then explore only the graphs that they can reach. In a tiny graph that
// would show, so there the exact method is tried first.
Graph switch_in_classes(const EdgeClasses& classes, std::size_t rounds, StreamKey key, Team& team);

}  // namespace dcmrank
