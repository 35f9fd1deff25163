// Samples of the limit (branching.hpp) by population dynamics with importance sampling. It serves
// where a plain pool (pool.hpp) fails: where values too rare to appear in it carry part of the
// mean, and for sums of very many terms.
//
// Half of each generation is size-biased, which means drawn with its probability multiplied by its
// value, and weighted_sums.hpp weights the pool to undo that. The biased half comes from the spine
// decomposition (Lyons, Pemantle and Peres, 1995). With C and Q nonnegative, the size-biased X* is
// one of two cases, whose probabilities are in the ratio E[CQ] to E[CN] E[X]:
//
//     X* = C (Q + X_1 + ... + X_N)       with the node biased by CQ
//     X* = C (Q + X* + X_2 + ... + X_N)  with the node biased by CN
//
// So each part of the mean has its share of the pool, however rare the values that carry it.
#pragma once

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/limit/branching.hpp"

namespace dcmrank {

// The law of the nodes with each probability multiplied by |C F|, for a factor F of 1, Q or N.
struct BiasedNodes {
  const Branching* nodes = nullptr;  // not read if the size is 0
  double mean = 0;                   // E[C F], with the signs of C and Q
  double size = 0;                   // E[|C F|]
};

struct WeightedPoolPlan {
  std::size_t generations = 10;  // at least 1; counted as for a tree
  double start = 1;
  std::size_t pool_size = std::size_t{1} << 17;  // of the last generation; earlier ones need less
  BiasedNodes by_coefficient;
  BiasedNodes by_personalization;
  BiasedNodes by_offspring;
};

Buffer<double> sample_weighted_pool(const Branching& branching, const WeightedPoolPlan& plan,
                                    std::size_t size, StreamKey key, Team& team);

}  // namespace dcmrank
