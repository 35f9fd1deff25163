#include "dcmrank/explain/components.hpp"

#include <algorithm>

namespace dcmrank {

std::vector<NodeId> strong_components(std::span<const EdgeIndex> offsets,
                                      std::span<const NodeId> neighbours, Team& team) {
  constexpr NodeId kUnseen = 0;
  constexpr NodeId kDone = ~NodeId{0};
  constexpr NodeId kNodesPerCheck = 1 << 14;
  struct Visit {
    NodeId node;
    NodeId number;
    EdgeIndex next_edge;
  };
  const std::size_t n_nodes = offsets.size() - 1;
  std::vector<NodeId> component(n_nodes);
  // Tarjan's low-link: the lowest visit number that a node reaches among the nodes in `open`.
  std::vector<NodeId> lowest(n_nodes, kUnseen);
  std::vector<NodeId> open;  // visited, and not yet in a finished component
  std::vector<Visit> path;
  NodeId n_seen = 0;
  const auto enter = [&](NodeId node) {
    lowest[node] = ++n_seen;
    if (n_seen % kNodesPerCheck == 0) team.check();
    open.push_back(node);
    path.push_back({node, n_seen, offsets[node]});
  };
  for (NodeId root = 0; root < n_nodes; ++root) {
    if (lowest[root] == kUnseen) enter(root);
    while (!path.empty()) {
      auto& [node, number, edge] = path.back();
      const EdgeIndex end = offsets[node + 1];
      for (; edge < end && lowest[neighbours[edge]] != kUnseen; ++edge) {
        lowest[node] = std::min(lowest[node], lowest[neighbours[edge]]);
      }
      if (edge < end) {
        enter(neighbours[edge]);
        continue;
      }
      if (lowest[node] == number) {
        while (lowest[node] != kDone) {
          component[open.back()] = node;
          lowest[open.back()] = kDone;
          open.pop_back();
        }
      }
      path.pop_back();
    }
  }
  return component;
}

}  // namespace dcmrank
