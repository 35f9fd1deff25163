// Rank as it moves along edges. In R = RM + Q, an edge i -> j of weight w adds C[i] w to M[i][j],
// and so carries the flow R[i] C[i] w from i to j.
#pragma once

#include <span>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// A solved rank equation with no negative entry. It refers to its parts, which must outlive it.
struct Flows {
  const Graph& graph;
  std::span<const double> coefficients;
  std::span<const double> ranks;

  void validate() const {
    require(coefficients.size() == graph.n_nodes() && ranks.size() == graph.n_nodes(),
            "coefficients and ranks must have one entry a node");
  }

  // Calls visit(source, M[source][node]) for each edge into `node`.
  template <class Visit>
  void for_each_entry(std::size_t node, const Visit& visit) const {
    const bool weighted = graph.weighted();
    for (EdgeIndex edge = graph.offsets[node]; edge < graph.offsets[node + 1]; ++edge) {
      const NodeId source = graph.sources[edge];
      visit(source, weighted ? coefficients[source] * graph.weights[edge] : coefficients[source]);
    }
  }
};

}  // namespace dcmrank
