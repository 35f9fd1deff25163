// The p-value of a node's score in a seed test (replicates.hpp), by numerical convolution, so that
// it can lie far below what replicates can count. With h the node's column of (I - M)^-1 - I,
//
//     score = sum over the seeds s of weight(s) h[s].
//
// Under the null that is a sum over bins of draws without replacement from h. A few neighbours
// dominate it, so no smooth law fits its tail, and the law is convolved on a grid instead. Each
// approximation is chosen to err toward a larger p-value:
//
// - The large entries of a bin are drawn without replacement, by dynamic programming over how many
//   seeds have landed on them. Their values are rounded up.
// - The other seeds draw from the small entries with replacement, and each value is split between
//   two cells so that it keeps its mean. Both only add spread (Hoeffding, "Probability inequalities
//   for sums of bounded random variables", 1963, theorem 4).
// - With unequal weights, a large entry gets a random weight of its bin, and the small entries get
//   the heaviest weights.
//
// The convolution is direct, not by FFT, so that tiny chances keep their digits. The observed score
// is summed from the same h, so an error in h changes the statistic a little but leaves its test
// valid.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/seeds/replicates.hpp"

namespace dcmrank {

// One chance for each of `nodes`. The cost grows with the number of distinct weights in a bin.
std::vector<double> tail_chances(const Propagator& backward, const SeedBins& bins,
                                 std::span<const std::int64_t> nodes, Team& team);

}  // namespace dcmrank
