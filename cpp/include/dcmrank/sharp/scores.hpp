// Tail probabilities of each node's null rank, far beyond what the replicates can count.
//
// The model is the first generation of the paper's tree, R = (Q + X_1 + ... + X_N) / (1 - s), with
// the X drawn from the pools of the node's inbound stubs (sum_law.hpp) and s the share that returns
// (returns.hpp). It takes the X as independent, which they are not in small or dense graphs or for
// the largest hubs. So it is fitted to each class's own null ranks, in two steps:
// 1. If its median or its spread is clearly off, it is shifted and stretched to match.
// 2. It is scaled to agree with the count of ranks beyond the anchor, one of the most extreme.
// The null ranks beyond the anchor are scored too, so that the caller can check the scores.
#pragma once

#include <cstdint>
#include <span>

#include "dcmrank/generate/edge_classes.hpp"
#include "dcmrank/sharp/sum_law.hpp"
#include "dcmrank/study/null.hpp"

namespace dcmrank {

struct TailModel {
  const Graph& graph;
  const EdgeClasses* edge_classes;  // none if all edges are shuffled together
  std::span<const double> coefficients;
  std::span<const double> personalization;
  std::span<const std::int16_t> pool_of_slot;  // as in FlowSorting
  std::span<const std::int64_t> pools;
  bool new_loops;
};

struct NullSample {
  std::span<const float> ranks;  // a row for each place of the classes, a column a replicate
  // Class c scores its anchor_starts[c + 1] - anchor_starts[c] most extreme null ranks.
  std::span<const std::int64_t> anchor_starts;
};

// Each array holds the high side, and then the low side.
struct TailScores {
  Buffer<double> observed;  // by place
  Buffer<double> extremes;  // by NullSample::anchor_starts
};

TailScores tail_scores(const TailModel& model, const NodeClasses& classes, const NullSample& sample,
                       Team& team);

}  // namespace dcmrank
