// What the paper calls an extended bi-degree sequence: each node's in-degree N, out-degree D,
// coefficient C and personalization Q. Ranks solve R[j] = Q[j] + the sum of C[i] R[i] over the
// edges i -> j. PageRank with damping c has C = c / D and Q = 1 - c.
#pragma once

#include <cstddef>
#include <span>

#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// Both kinds of degree are nonnegative and have the same sum.
struct SequenceView {
  std::span<const EdgeIndex> in_degree;
  std::span<const EdgeIndex> out_degree;
  std::span<const double> coefficients;
  std::span<const double> personalization;
  // One for each outbound stub, node after node, or none. A stub passes on C times its weight.
  std::span<const double> stub_weights;

  [[nodiscard]] std::size_t n_nodes() const { return in_degree.size(); }
};

struct Sequence {
  Buffer<EdgeIndex> in_degree;
  Buffer<EdgeIndex> out_degree;
  Buffer<double> coefficients;
  Buffer<double> personalization;

  [[nodiscard]] SequenceView view() const {
    return {in_degree, out_degree, coefficients, personalization, {}};
  }
};

}  // namespace dcmrank
