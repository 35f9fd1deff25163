// Samples of the limit by population dynamics: each generation of a pool of values of X is drawn
// from the one before, so the cost is linear in the number of generations.
//
// N is stratified over the pool. With heavy tails the pool's mean still wanders, and the recursion
// would amplify that, so early generations are scaled to their exact means.
#pragma once

#include <vector>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/limit/branching.hpp"

namespace dcmrank {

struct PoolPlan {
  std::size_t generations = 10;  // at least 1; counted as for a tree
  double start = 1;
  std::size_t pool_size = std::size_t{1} << 17;  // a power of two, from 2 to 2^21
  double mean_offspring = 1;                     // chooses how long sums are drawn
  std::vector<double> pinned_means;              // of the first pools, from the leaves up
  bool heavy_tailed = false;                     // whether X has infinite variance
  bool stubs = false;                            // return X in place of the root's rank
};

Buffer<double> sample_pool(const Branching& branching, const PoolPlan& plan, std::size_t size,
                           StreamKey key, Team& team);

}  // namespace dcmrank
