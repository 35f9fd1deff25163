// Random graphs that keep every node's degrees within each class of edges (edge_classes.hpp). These
// are the methods of pairing.hpp, repeated.hpp and switching.hpp, applied class by class.
#pragma once

#include "dcmrank/base/random.hpp"
#include "dcmrank/generate/edge_classes.hpp"

namespace dcmrank {

// The configuration model of each class: a uniform pairing of its stubs, by a Fisher-Yates shuffle.
Graph pair_in_classes(const EdgeClasses& classes, StreamKey key, Team& team);

// Pairs again and again until no new loop and no parallel edge arises, which is exactly uniform on
// such graphs. Throws LimitError where that is too rare.
Graph pair_in_classes_until_simple(const EdgeClasses& classes, StreamKey key, Team& team);

// Aims at the same law by the edge-switching Markov chain. It starts from the original graph, which
// must be simple apart from loops that stay in place. A switch exchanges two stubs of one class,
// unless that makes a loop or a parallel edge, and in a round each link takes part in one attempt
// on average.
//
// An edge of one class can block a switch in another, so the chain may not reach every graph. That
// matters most in a tiny graph, so there the exact method is tried first.
Graph switch_in_classes(const EdgeClasses& classes, std::size_t rounds, StreamKey key, Team& team);

}  // namespace dcmrank
