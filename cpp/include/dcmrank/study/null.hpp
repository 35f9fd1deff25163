// Replicates of a null model, reduced at once to counts against the observed ranks.
//
// Nodes that the null cannot tell apart form a class, and a null rank of one member counts for all.
#pragma once

#include <span>

#include "dcmrank/study/ranked_replicate.hpp"

namespace dcmrank {

// Class c has the places starts[c] .. starts[c+1]-1, in the order of rising observed rank.
struct NodeClasses {
  std::span<const std::int64_t> starts;
  std::span<const std::int64_t> nodes;  // the node at each place
  // A null rank from `lower` to `upper` ties with the observed one.
  std::span<const double> lower;
  std::span<const double> upper;

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::int64_t member(std::size_t c) const { return nodes[starts[c]]; }
};

struct NullTally {
  // Null ranks by the last place of their class that they reach, and the first that they do not
  // exceed.
  Buffer<std::int64_t> reaching;
  Buffer<std::int64_t> not_exceeding;
  // A row for each replicate, with an entry for each class: the mean rank, and one member's rank.
  Buffer<double> means;
  Buffer<double> examples;
  // The TailEvidence: a row for each kept replicate with an entry a place, and the pools of flows.
  Buffer<float> ranks = {};
  Buffer<std::int64_t> flows = {};
};

// What sharp p-values need beside the counts; by default, nothing.
struct TailEvidence {
  std::size_t kept_replicates = 0;  // so many of the run's first replicates leave all their ranks
  std::size_t n_pools = 0;
  std::span<const std::int16_t> pool_of_slot = {};  // as in FlowSorting
};

// Each replicate is a graph, and the leaking PageRank on it.
NullTally tally_graphs(const ResamplingPlan& plan, const NodeClasses& classes,
                       const TailEvidence& evidence, const Batch& batch, Team& team);

// Each replicate draws Q + X_1 + ... + X_N for up to `most_draws` members of each class. The size
// of the pool of X is a power of two.
NullTally tally_trees(const SequenceView& sequence, std::span<const double> pool,
                      std::size_t most_draws, const NodeClasses& classes, const Batch& batch,
                      Team& team);

}  // namespace dcmrank
