// The directed configuration model: a uniform pairing of outbound with inbound stubs (Chen, Litvak
// and Olvera-Cravioto, arXiv:1409.7443, section 3).
//
// A Graph lists the sources of each node's in-edges, node after node, so a uniform shuffle of the
// outbound stubs is that list. To shuffle in parallel, each stub goes to a uniformly chosen bucket
// that fits in cache, and each bucket is shuffled by Fisher-Yates. The result is uniform as well
// (Rao, 1961; Sandelius, 1962).
#pragma once

#include "dcmrank/generate/stubs.hpp"

namespace dcmrank {

inline constexpr std::size_t kStubsPerBucket = std::size_t{1} << 17;

// Tests pass a small `stubs_per_bucket` to reach the parallel path.
Graph pair_stubs(Degrees degrees, StreamKey key, Team& team,
                 std::size_t stubs_per_bucket = kStubsPerBucket);

}  // namespace dcmrank
