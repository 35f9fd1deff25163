// The matrix of the rank equation R = RM + Q: M[i][j] is C[i] times the weight of the edges i -> j.
// Ranks are row vectors. Throughout the solver, s is `norm`: the largest share of its rank that any
// node passes on. For PageRank that is the damping.
#pragma once

#include <span>

#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// It refers to its graph and coefficients, which must outlive it.
struct RankMatrix {
  const Graph& graph;
  std::span<const double> coefficients;
  double norm;               // s = max over i of |C[i]| times the absolute weight out of i; below 1
  bool nonnegative = false;  // whether it is known that no entry is negative
  std::span<const double> strengths = {};  // the weight out of each node, if that is known
  // Whether only R / |R|_1 is wanted, so that errors are those of x / |x|_1. M and Q must then be
  // nonnegative.
  bool normalized = false;

  // Whether no entry is negative, and `strength` can be called.
  [[nodiscard]] bool has_known_flows() const {
    return nonnegative && !(graph.weighted() && strengths.empty());
  }
  [[nodiscard]] double strength(std::size_t node) const {
    return graph.weighted() ? strengths[node] : static_cast<double>(graph.out_degree[node]);
  }
};

}  // namespace dcmrank
