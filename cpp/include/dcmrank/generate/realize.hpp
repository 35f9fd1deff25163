// Deterministic constructions of simple graphs, from which the switching chain can start.
#pragma once

#include "dcmrank/generate/stubs.hpp"

namespace dcmrank {

// One simple graph with these degrees, by the method of Kleitman and Wang (1973). Throws
// InputError if there is none.
Graph realize(Degrees degrees, Team& team);

// The edges that a simple graph lacks.
Graph complement(const Graph& graph, Team& team);

}  // namespace dcmrank
