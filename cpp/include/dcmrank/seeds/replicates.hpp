// Scores under random seed sets: each seed hands its weight to a node of its bin, without repeats.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/seeds/propagator.hpp"
#include "dcmrank/study/replicates.hpp"

namespace dcmrank {

// The bins that hold seeds. Bin b has members[member_starts[b] .. member_starts[b + 1] - 1], and
// its seeds and their weights lie likewise, the lightest first.
struct SeedBins {
  std::span<const std::int64_t> member_starts;
  std::span<const std::int64_t> members;
  std::span<const std::int64_t> seed_starts;
  std::span<const std::int64_t> seeds;
  std::span<const double> weights;

  [[nodiscard]] std::size_t size() const { return seed_starts.size() - 1; }
  void validate(std::size_t n_nodes) const;
};

// What each node's scores are compared with.
struct SeedTargets {
  std::span<const double> thresholds;
  std::span<const double> means;
};

struct SeedTally {
  std::vector<std::int64_t> reaching;  // the replicates in which the score is at its threshold
  std::vector<double> squares;         // the sum of its squared distances from its mean
};

// If `listed` is not empty, it holds the seed set of every replicate, and nothing is drawn.
SeedTally tally_seed_sets(const Propagator& forward, const SeedBins& bins,
                          std::span<const std::int64_t> listed, const SeedTargets& targets,
                          double tol, const Batch& batch, Team& team);

}  // namespace dcmrank
