// Independent samples of the limit (branching.hpp), each from a weighted branching tree of its own,
// as in Chen, Litvak and Olvera-Cravioto (arXiv:1409.7443, section 6.1):
//
//     R = sum over the nodes of Q times the product of the C on the path to the root,
//
// with `start` in place of Q in the last generation. That is exact for so many generations, but the
// cost grows exponentially with them. The walk is depth first over batches of nodes, so it holds at
// most one batch for each generation, however large the tree.
#pragma once

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/limit/branching.hpp"

namespace dcmrank {

struct TreePlan {
  std::size_t generations = 10;  // at least 1
  double start = 1;
  double max_nodes = 1e11;  // a tree with more throws LimitError
};

Buffer<double> sample_trees(const Branching& branching, const TreePlan& plan, std::size_t size,
                            StreamKey key, Team& team);

}  // namespace dcmrank
