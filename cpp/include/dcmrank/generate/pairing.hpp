// The directed configuration model: a uniform pairing of outbound with inbound stubs.
//
// A uniform order of the outbound stubs, cut at the in-degrees, is the in-edge CSR itself. Each
// stub goes to a uniformly chosen bucket that fits in cache, and each bucket is shuffled by
// Fisher-Yates. That is uniform as well (Rao, 1961; Sandelius, 1962), and both steps are parallel.
#pragma once

#include "dcmrank/generate/stubs.hpp"

namespace dcmrank {

inline constexpr std::size_t kStubsPerBucket = std::size_t{1} << 17;

// Tests pass a small `stubs_per_bucket` to reach the parallel path.
Graph pair_stubs(Degrees degrees, StreamKey key, Team& team,
                 std::size_t stubs_per_bucket = kStubsPerBucket);

}  // namespace dcmrank
