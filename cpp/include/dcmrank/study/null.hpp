// Replicates of a null model, reduced at once to counts against the observed ranks.
//
// Nodes that the null cannot tell apart form a class, and a null rank of one member counts for all.
#pragma once

#include <span>

#include "dcmrank/generate/configuration.hpp"
#include "dcmrank/study/replicates.hpp"

namespace dcmrank {

// Class c has the places starts[c] .. starts[c+1]-1, in the order of rising observed rank.
struct NodeClasses {
  std::span<const std::int64_t> starts;
  std::span<const std::int64_t> nodes;  // the node at each place
  // A null rank from `lower` to `upper` ties with the observed one.
  std::span<const double> lower;
  std::span<const double> upper;

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
};

struct NullTally {
  // Null ranks by the last place of their class that they reach, and the first that they do not
  // exceed.
  Buffer<std::int64_t> reaching;
  Buffer<std::int64_t> not_exceeding;
  // A row for each replicate, with an entry for each class: the mean rank, and one member's rank.
  Buffer<double> means;
  Buffer<double> examples;
};

struct ResamplingPlan {
  GraphPlan graph;
  std::span<const double> damping;  // one entry, or one a node
  double tol;
};

// Each replicate is a graph, and the leaking PageRank on it.
NullTally tally_graphs(const SequenceView& sequence, const ResamplingPlan& plan,
                       const NodeClasses& classes, const Batch& batch, Team& team);

// Each replicate draws Q + X_1 + ... + X_N for up to `most_draws` members of each class. The size
// of the pool of X is a power of two.
NullTally tally_trees(const SequenceView& sequence, std::span<const double> pool,
                      std::size_t most_draws, const NodeClasses& classes, const Batch& batch,
                      Team& team);

}  // namespace dcmrank
