// Each node in turn takes its in-edges from the nodes with the most outbound stubs left, and among
// equals from those with the most inbound stubs left. Taking nodes by rising in-degree makes the
// second rule a fixed order, so one heap serves throughout.
#include "dcmrank/generate/realize.hpp"

#include <algorithm>
#include <numeric>
#include <queue>
#include <vector>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kPerCheck = std::size_t{1} << 15;
constexpr const char* kImpossible = "no simple graph has these degrees";

std::vector<NodeId> by_rising_degree(std::span<const EdgeIndex> degrees) {
  std::vector<NodeId> next(degrees.size() + 1, 0);
  for (const EdgeIndex degree : degrees) ++next[degree + 1];
  std::partial_sum(next.begin(), next.end(), next.begin());
  std::vector<NodeId> order(degrees.size());
  for (NodeId node = 0; node < degrees.size(); ++node) order[next[degrees[node]]++] = node;
  return order;
}

}  // namespace

Graph realize(Degrees degrees, Team& team) {
  const auto fits = [&](EdgeIndex degree) { return degree < std::ssize(degrees.in); };
  require(std::ranges::all_of(degrees.in, fits) && std::ranges::all_of(degrees.out, fits),
          kImpossible);
  Graph graph = unpaired_graph(degrees, team);
  const std::vector<NodeId> order = by_rising_degree(degrees.in);

  // A heap entry packs the node's remaining outbound stubs into its high 32 bits and its position
  // in `order` into the low ones, so that one comparison applies both rules.
  constexpr std::uint64_t kOneStub = std::uint64_t{1} << 32;
  std::priority_queue<std::uint64_t> heap;
  for (std::size_t place = 0; place < order.size(); ++place) {
    if (place % kPerCheck == 0) team.check();
    if (degrees.out[order[place]] > 0) heap.push(degrees.out[order[place]] * kOneStub + place);
  }
  std::vector<std::uint64_t> taken;
  for (const NodeId node : order) {
    for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; heap.pop()) {
      if (e % kPerCheck == 0) team.check();
      require(!heap.empty(), kImpossible);
      const NodeId source = order[heap.top() % kOneStub];
      if (source != node) graph.sources[e++] = source;
      taken.push_back(heap.top() - (source != node ? kOneStub : 0));
    }
    for (const std::uint64_t entry : taken) {
      if (entry >= kOneStub) heap.push(entry);
    }
    taken.clear();
  }
  return graph;
}

Graph complement(const Graph& graph, Team& team) {
  const std::size_t n_nodes = graph.n_nodes();
  const auto others = static_cast<EdgeIndex>(n_nodes) - 1;
  std::vector<EdgeIndex> in(n_nodes);
  std::vector<EdgeIndex> out(n_nodes);
  for (std::size_t node = 0; node < n_nodes; ++node) {
    in[node] = others - graph.in_degree(node);
    out[node] = others - graph.out_degree[node];
  }
  Graph result = unpaired_graph({in, out}, team);
  team.run(n_nodes, [&](std::size_t node) {
    std::vector<bool> present(n_nodes);
    present[node] = true;
    for (const NodeId source : graph.in_neighbours(node)) present[source] = true;
    EdgeIndex edge = result.offsets[node];
    for (NodeId source = 0; source < n_nodes; ++source) {
      if (!present[source]) result.sources[edge++] = source;
    }
  });
  return result;
}

}  // namespace dcmrank
