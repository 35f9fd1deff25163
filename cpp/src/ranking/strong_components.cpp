#include "dcmrank/ranking/strong_components.hpp"

#include <limits>

#include "dcmrank/graph/component_search.hpp"
#include "dcmrank/ranking/order.hpp"

namespace dcmrank {
namespace {

// A component is large if it has more in-edges. Smaller ones are cheap to search to their end.
constexpr EdgeIndex kLeastEdgesOfLarge = 2000;
// The search pays as long as it has placed one in so many of the nodes that it has visited. That is
// well over half in a citation graph with a few cycles, and next to none in a well-mixed graph.
constexpr std::size_t kVisitsPerPlacedNode = 4;
// With fewer in-edges a node, a component is mostly chains, and needs the order of the search.
constexpr EdgeIndex kEdgesPerNodeOfChains = 2;
constexpr std::size_t kSampledNodes = 128;

// Whether edges tend to lead from higher numbers to lower ones, as citations do in order of time.
bool edges_lead_down(const Graph& graph) {
  int balance = 0;
  for (std::size_t sample = 0; sample < kSampledNodes; ++sample) {
    const std::size_t node = graph.n_nodes() * sample / kSampledNodes;
    const auto sources = graph.in_neighbours(node);
    if (!sources.empty()) balance += sources[sources.size() / 2] > node ? 1 : -1;
  }
  return balance > 0;
}

}  // namespace

// The search follows edges backwards, so that a component is finished after all that feed it.
ComponentOrder order_components(const Graph& graph, LargeComponent if_large, Team& team) {
  const auto n_nodes = static_cast<NodeId>(graph.n_nodes());
  ComponentSearch search(graph.offsets, graph.sources, team);
  ComponentOrder order{Buffer<NodeId>(graph.n_nodes() + 1), {}};
  std::uint32_t n_placed = 0;
  // Writes every node and keeps the chosen, which spares a branch that cannot be predicted.
  const auto place_all = [&](const auto& chosen) {
    std::uint32_t place = n_placed;
    for (NodeId node = 0; node < n_nodes; ++node) {
      order.nodes[place] = node;
      place += chosen(node) ? 1 : 0;
    }
    n_placed = place;
  };
  // Either the sinks or the others. Those are swept many times, which is faster in order of length.
  const auto place_unplaced = [&](bool sinks) {
    const std::uint32_t begin = n_placed;
    place_all([&](NodeId node) {
      const bool unplaced = !search.is_finished(node);
      const bool wanted = (graph.out_degree[node] == 0) == sinks;
      return unplaced & wanted;
    });
    if (!sinks) sort_by_length(graph, std::span(order.nodes).subspan(begin, n_placed - begin));
  };
  const auto place_component = [&](std::span<const NodeId> members) {
    const std::uint32_t begin = n_placed;
    for (const NodeId member : members) order.nodes[n_placed++] = member;
    if (members.size() > 1) order.groups.push_back({begin, n_placed});
  };

  place_all([&](NodeId node) {
    search.skip_if(graph.in_degree(node) == 0, node);
    return search.is_finished(node);
  });
  const EdgeIndex large = if_large == LargeComponent::kSearchOn
                              ? std::numeric_limits<EdgeIndex>::max()
                              : kLeastEdgesOfLarge;
  const auto should_stop = [large](const ComponentSearch::Progress& now) {
    return now.component_edges > large &&
           kVisitsPerPlacedNode * (now.n_visited - now.n_open) < now.n_visited &&
           now.open_edges >= kEdgesPerNodeOfChains * static_cast<EdgeIndex>(now.n_open);
  };
  // A root whose in-neighbours are placed already costs least, so roots follow the edges.
  const bool downwards = edges_lead_down(graph);
  bool stopped = false;
  for (NodeId turn = 0; turn < n_nodes && !stopped; ++turn) {
    const NodeId root = downwards ? n_nodes - 1 - turn : turn;
    if (graph.out_degree[root] > 0) stopped = !search.explore(root, place_component, should_stop);
  }
  if (stopped) {
    if (if_large == LargeComponent::kGiveUp) return {};
    const std::uint32_t begin = n_placed;
    place_unplaced(false);
    order.groups.push_back({begin, n_placed});
  }
  place_unplaced(true);
  order.nodes.pop_back();
  return order;
}

}  // namespace dcmrank
