// The Monte Carlo test of seed sets. A node's score is the rank that reaches it along edges, R - Q,
// where R = RM + Q and Q holds the weights of the seeds.
//
// Nodes are sorted into bins, usually by degree. A replicate replaces each seed by a uniformly
// chosen node of its bin, without repeats, which takes over the seed's weight.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/seeds/propagator.hpp"
#include "dcmrank/study/replicates.hpp"

namespace dcmrank {

// The bins that hold seeds. Bin b has members[member_starts[b] .. member_starts[b + 1] - 1].
// `seed_starts` cuts `seeds` and `weights` in the same way, and weights rise within a bin.
struct SeedBins {
  std::span<const std::int64_t> member_starts;
  std::span<const std::int64_t> members;
  std::span<const std::int64_t> seed_starts;
  std::span<const std::int64_t> seeds;
  std::span<const double> weights;

  [[nodiscard]] std::size_t size() const { return seed_starts.size() - 1; }
  void validate(std::size_t n_nodes) const;
};

// By node: the observed score less an allowance for ties, and the mean score under the null.
struct SeedTargets {
  std::span<const double> thresholds;
  std::span<const double> means;
};

struct SeedTally {
  std::vector<std::int64_t> reaching;  // by node: the replicates that reach its threshold
  std::vector<double> squares;         // by node: the sum of (score - mean)^2
};

// If `listed` is not empty, it holds the seed set of every replicate, and nothing is drawn.
SeedTally tally_seed_sets(const Propagator& forward, const SeedBins& bins,
                          std::span<const std::int64_t> listed, const SeedTargets& targets,
                          double tol, const Batch& batch, Team& team);

}  // namespace dcmrank
