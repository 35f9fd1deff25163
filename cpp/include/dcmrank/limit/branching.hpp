// The limit law of the rank of a uniformly chosen node, as the graph grows, is that of R in the
// stochastic fixed-point equation
//
//     X = C (Q + X_1 + ... + X_N)        R = Q0 + X_1 + ... + X_N0
//
// (Chen, Litvak and Olvera-Cravioto, arXiv:1409.7443, section 6). X is the rank that a node passes
// along one edge, and the X_i are independent copies of it. N is the node's in-degree, which is its
// number of offspring in the tree, C its coefficient and Q its personalization. N0 and Q0 belong to
// the root.
//
// A Branching draws these attributes. Its forms differ only in how C depends on (N, Q): see
// independent.hpp, dependent.hpp and joint.hpp. trees.hpp and pool.hpp sample R from any form.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <span>

#include "dcmrank/base/random.hpp"

namespace dcmrank {

// The attributes of some nodes. Drawing many at once keeps the loops short and free of branches.
struct NodeBatch {
  static constexpr std::size_t kCapacity = 640;
  using Column = std::array<double, kCapacity>;

  Column offspring;
  Column coefficient;
  Column personalization;
};

class Branching {
 public:
  Branching() = default;
  Branching(const Branching&) = delete;
  Branching& operator=(const Branching&) = delete;
  virtual ~Branching() = default;

  // Independent copies of (N, C, Q).
  virtual void draw_nodes(NodeBatch& nodes, std::size_t count, Random& random) const = 0;
  // Independent copies of (N0, 1, Q0).
  virtual void draw_roots(NodeBatch& nodes, std::size_t count, Random& random) const = 0;
  // Independent copies of C, in that column alone.
  virtual void draw_leaves(NodeBatch& nodes, std::size_t count, Random& random) const = 0;
  // Stratified copies of (N, C, Q), at the positions first, first + step, ... out of 2^64. A
  // position is like a quantile: a uniform one gives the law, and nearby ones give similar N. So
  // evenly spaced positions cover the law of N with less noise than independent draws.
  virtual void draw_strata(NodeBatch& nodes, std::size_t count, std::uint64_t first,
                           std::uint64_t step, Random& random) const = 0;
};

}  // namespace dcmrank
