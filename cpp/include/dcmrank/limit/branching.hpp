// What the limit's recursion draws for each node of its tree:
//
//     X = C (Q + X_1 + ... + X_N)        R = Q0 + X_1 + ... + X_N0
//
// Its forms differ only in how C goes together with (N, Q).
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
  // Copies of (N, C, Q) at the positions first, first + step, ... out of 2^64. A uniform position
  // gives their law, and near positions give like N.
  virtual void draw_strata(NodeBatch& nodes, std::size_t count, std::uint64_t first,
                           std::uint64_t step, Random& random) const = 0;
};

}  // namespace dcmrank
