// The repeated configuration model, by rejection sampling: pair the stubs again and again until the
// graph is simple (Chen, Litvak and Olvera-Cravioto, arXiv:1409.7443, section 3).
//
// Every simple graph arises from equally many pairings, so the result is exactly uniform. An
// attempt ends at its first loop or parallel edge. Nodes of high in-degree are paired first, since
// they are the likeliest to end it.
#pragma once

#include "dcmrank/generate/stubs.hpp"

namespace dcmrank {

// Throws LimitError if a simple pairing is too unlikely to wait for.
Graph pair_until_simple(Degrees degrees, StreamKey key, Team& team);

}  // namespace dcmrank
