// Samples of the limit (branching.hpp) by population dynamics (Olvera-Cravioto, "Convergence of the
// population dynamics algorithm in the Wasserstein metric", arXiv:1705.09747).
//
// A pool is a large sample of X. Each value of the next pool is C (Q + X_1 + ... + X_N), with the
// X_i drawn from the current one. The cost is linear in the number of generations, where that of a
// tree is exponential, but the samples are weakly dependent.
//
// N is stratified over the pool. With heavy tails the pool's mean still wanders, and the recursion
// would amplify that, so early generations are pinned: scaled to their exact means.
#pragma once

#include <vector>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/limit/branching.hpp"

namespace dcmrank {

struct PoolPlan {
  std::size_t generations = 10;                  // at least 1; counted as for a tree
  double start = 1;                              // the rank of the leaves
  std::size_t pool_size = std::size_t{1} << 17;  // a power of two, from 2 to 2^21
  double mean_offspring = 1;                     // E[N]; if large, PoolSums adds by runs
  std::vector<double> pinned_means;              // E[X] in the first pools, from the leaves up
  bool heavy_tailed = false;                     // whether X has infinite variance
  bool stubs = false;                            // return X in place of the root's rank
};

Buffer<double> sample_pool(const Branching& branching, const PoolPlan& plan, std::size_t size,
                           StreamKey key, Team& team);

}  // namespace dcmrank
