// The chance that a node's score reaches its observed value, far below what replicates can count.
//
// With h the node's column of (I - M)^-1 - I, its score is the sum of weight(s) h[s] over the seeds
// s. Under the null that is a sum over bins of draws without replacement from h. A few neighbours
// dominate it, so no smooth law fits its tail, and the law is convolved on a grid instead:
//
// - The large entries of a bin are drawn without replacement, by dynamic programming over how many
//   seeds they have taken. Their values are rounded up.
// - The other seeds draw from the small entries with replacement, and each value is split between
//   two cells so that it keeps its mean. Both only add spread (Hoeffding, "Probability inequalities
//   for sums of bounded random variables", 1963, theorem 4).
// - With unequal weights, a large entry takes any weight of its bin, and the others keep the
//   heaviest.
//
// The convolution is direct, so that tiny chances keep their digits. The observed score is summed
// from the same column, so an error in the column changes the statistic a little but not its test.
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
