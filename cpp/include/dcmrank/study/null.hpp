// The Monte Carlo test of each node's rank: draws replicates of a null model, and counts for each
// node how many null ranks are at least, and at most, its observed one. The caller's p-value is
//
//     p = (1 + null ranks at least as extreme) / (1 + null ranks).
//
// Nodes that the null cannot tell apart form a class. Their null ranks have one law, so a null rank
// of any member counts for all members.
#pragma once

#include <span>

#include "dcmrank/study/ranked_replicate.hpp"

namespace dcmrank {

// The nodes, listed class after class and within a class by rising observed rank. A place is an
// index into that list, and class c has the places starts[c] .. starts[c+1]-1.
struct NodeClasses {
  std::span<const std::int64_t> starts;
  std::span<const std::int64_t> nodes;  // the node at each place
  // By place: a null rank from `lower` to `upper` ties with the observed one.
  std::span<const double> lower;
  std::span<const double> upper;

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::size_t size_of(std::size_t c) const {
    return static_cast<std::size_t>(starts[c + 1] - starts[c]);
  }
  [[nodiscard]] std::int64_t member(std::size_t c) const { return nodes[starts[c]]; }
};

struct NullTally {
  // Histograms by place. A null rank is counted in `reaching` at the last place of its class whose
  // observed rank it reaches, and in `not_exceeding` at the first whose observed rank it does not
  // exceed. Running sums within a class then give each node's counts.
  Buffer<std::int64_t> reaching;
  Buffer<std::int64_t> not_exceeding;
  // A row for each replicate, with an entry for each class: the mean rank, and one member's rank.
  Buffer<double> means;
  Buffer<double> examples;
  // What TailEvidence asks for: the ranks by place, in a row for each kept replicate, and the pools
  // of sharp/flows.hpp.
  Buffer<float> ranks = {};
  Buffer<std::int64_t> flows = {};
};

// What sharp p-values need beside the counts; by default, nothing.
struct TailEvidence {
  std::size_t kept_replicates = 0;  // the run's first so many replicates keep all their ranks
  std::size_t n_pools = 0;
  std::span<const std::int16_t> pool_of_slot = {};  // as in FlowSorting
};

// Each replicate is a random graph, ranked by R = RM + Q, in which dangling nodes pass nothing on.
NullTally tally_graphs(const ResamplingPlan& plan, const NodeClasses& classes,
                       const TailEvidence& evidence, const Batch& batch, Team& team);

// The tree approximation: each replicate draws R = Q + X_1 + ... + X_N, with the X from `pool`, for
// up to `most_draws` members of each class. The size of the pool must be a power of two.
NullTally tally_trees(const SequenceView& sequence, std::span<const double> pool,
                      std::size_t most_draws, const NodeClasses& classes, const Batch& batch,
                      Team& team);

}  // namespace dcmrank
