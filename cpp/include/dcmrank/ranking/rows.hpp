// Passes over the in-edges of all nodes, in the graph's own order.
#pragma once

#include <algorithm>
#include <vector>

#include "dcmrank/base/platform.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// Node ranges of about equal work, fixed by the graph alone: range i is cuts[i] .. cuts[i+1]-1.
inline std::vector<std::size_t> balanced_cuts(const Graph& graph) {
  constexpr std::size_t kWorkPerRange = std::size_t{1} << 17;
  constexpr std::size_t kWorkPerNode = 4;
  const auto work_before = [&](const EdgeIndex& offset) {
    const auto node = static_cast<std::size_t>(&offset - graph.offsets.data());
    return static_cast<std::size_t>(offset) + kWorkPerNode * node;
  };
  std::vector<std::size_t> cuts{0};
  while (cuts.back() < graph.n_nodes()) {
    const std::size_t limit = work_before(graph.offsets[cuts.back()]) + kWorkPerRange;
    const auto cut =
        std::partition_point(graph.offsets.begin(), graph.offsets.end() - 1,
                             [&](const EdgeIndex& offset) { return work_before(offset) < limit; });
    cuts.push_back(static_cast<std::size_t>(cut - graph.offsets.begin()));
  }
  return cuts;
}

// Calls take(values of the source, weight) for each edge into `node`. Each node has Width values.
template <std::size_t Width, class Take>
inline void for_each_in_edge(const Graph& graph, std::size_t node, const double* values,
                             const Take& take) {
  // A mispredicted end of a row discards the loads after it, but not the prefetches before it.
  constexpr EdgeIndex kLookahead = 48;
  const NodeId* sources = graph.sources.data();
  const EdgeIndex begin = graph.offsets[node];
  const EdgeIndex end = graph.offsets[node + 1];
  const EdgeIndex ahead = std::min(kLookahead, static_cast<EdgeIndex>(graph.n_edges()) - end);
  const auto visit = [&](EdgeIndex e, double weight) {
    prefetch(values + std::size_t{sources[e + ahead]} * Width);
    take(values + std::size_t{sources[e]} * Width, weight);
  };
  prefetch_stream(sources + begin);
  if (graph.weighted()) {
    for (EdgeIndex e = begin; e < end; ++e) visit(e, graph.weights[e]);
  } else {
    for (EdgeIndex e = begin; e < end; ++e) visit(e, 1.0);
  }
}

}  // namespace dcmrank
