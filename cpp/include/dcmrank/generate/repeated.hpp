// The repeated configuration model: pair stubs again and again until the graph is simple.
//
// Every simple graph arises from equally many pairings, so the result is exactly uniform. An
// attempt ends at its first loop or parallel edge, and long rows go first to meet that early.
#pragma once

#include "dcmrank/generate/stubs.hpp"

namespace dcmrank {

// Throws LimitError where acceptance is hopeless.
Graph pair_until_simple(Degrees degrees, StreamKey key, Team& team);

}  // namespace dcmrank
