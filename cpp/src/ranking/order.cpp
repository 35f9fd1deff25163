// Nodes that reach no cycle are peeled off from the sinks upward, as in Kahn's topological sort.
// The rest are sorted by in-degree within short windows: a run of equally long rows is one that the
// processor predicts, and the windows keep what locality the numbering has. Graphs that are mostly
// chains are put in depth-first order instead, in which one sweep carries rank down a whole chain.
#include "dcmrank/ranking/order.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include <vector>

namespace dcmrank {
namespace {

constexpr std::size_t kWindow = 2048;
constexpr std::size_t kNodesPerTask = 16 * kWindow;
constexpr EdgeIndex kLongestSortedRow = 63;
constexpr double kEdgesPerNodeOfChains = 1.3;
constexpr std::size_t kNodesPerCheck = std::size_t{1} << 14;

struct Peeling {
  Buffer<EdgeIndex> edges_left;  // out-edges into the core: none for a peeled node
  Buffer<NodeId> downstream;
};

Peeling peel(const Graph& graph, Team& team) {
  Peeling peeling{Buffer<EdgeIndex>(graph.n_nodes()), {}};
  team.run_ranges(graph.n_nodes(), 4 * kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    std::copy(graph.out_degree.data() + begin, graph.out_degree.data() + end,
              peeling.edges_left.data() + begin);
  });
  Buffer<NodeId>& queue = peeling.downstream;
  const auto remove = [&](std::size_t node) {
    for (const NodeId source : graph.in_neighbours(node)) {
      if (--peeling.edges_left[source] == 0) queue.push_back(source);
    }
  };
  for (std::size_t node = 0; node < graph.n_nodes(); ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    if (graph.out_degree[node] == 0) remove(node);
  }
  for (std::size_t next = 0; next < queue.size(); ++next) {
    if (next % kNodesPerCheck == 0) team.check();
    remove(queue[next]);
  }
  std::reverse(queue.begin(), queue.end());
  return peeling;
}

// Writes the core nodes among begin .. end-1 by counting sort, and returns the place after them.
NodeId* sort_window(const Graph& graph, const Peeling& peeling, std::size_t begin, std::size_t end,
                    NodeId* sorted) {
  constexpr std::size_t kPeeled = kLongestSortedRow + 1;
  std::array<std::uint8_t, kWindow> keys;
  std::array<std::uint32_t, kPeeled + 1> places{};
  for (std::size_t node = begin; node < end; ++node) {
    const auto length =
        static_cast<std::size_t>(std::min(graph.in_degree(node), kLongestSortedRow));
    keys[node - begin] = static_cast<std::uint8_t>(peeling.edges_left[node] > 0 ? length : kPeeled);
    ++places[keys[node - begin]];
  }
  std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
  const std::size_t n_core = places[kPeeled];
  std::array<NodeId, kWindow> all;
  for (std::size_t node = begin; node < end; ++node) {
    all[places[keys[node - begin]]++] = static_cast<NodeId>(node);
  }
  return std::copy_n(all.begin(), n_core, sorted);
}

Buffer<NodeId> depth_first_order(const Graph& graph, Peeling& peeling, Team& team) {
  Buffer<NodeId> order;
  std::vector<std::pair<NodeId, EdgeIndex>> path;
  const auto enter = [&](NodeId node) {
    if (std::exchange(peeling.edges_left[node], 0) > 0)
      path.emplace_back(node, graph.offsets[node]);
  };
  std::size_t steps = 0;
  for (std::size_t root = 0; root < graph.n_nodes(); ++root) {
    for (enter(static_cast<NodeId>(root)); !path.empty();) {
      if (++steps % kNodesPerCheck == 0) team.check();
      auto& [node, edge] = path.back();
      if (edge < graph.offsets[node + 1]) {
        enter(graph.sources[edge++]);
      } else {
        order.push_back(node);
        path.pop_back();
      }
    }
  }
  return order;
}

Buffer<double> weight_into_core(const RankMatrix& matrix, const Peeling& peeling, Team& team) {
  const Graph& graph = matrix.graph;
  if (!matrix.nonnegative || (graph.weighted() && matrix.strengths.empty())) return {};
  Buffer<double> weights(graph.n_nodes());
  team.run_ranges(graph.n_nodes(), 4 * kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) {
      weights[node] =
          graph.weighted() ? matrix.strengths[node] : static_cast<double>(peeling.edges_left[node]);
    }
  });
  for (std::size_t node = 0; graph.weighted() && node < graph.n_nodes(); ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    if (peeling.edges_left[node] > 0) continue;
    for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e)
      weights[graph.sources[e]] -= graph.weights[e];
  }
  return weights;
}

}  // namespace

SweepOrder order_nodes(const RankMatrix& matrix, Team& team, bool depth_first) {
  const Graph& graph = matrix.graph;
  Peeling peeling = peel(graph, team);
  const std::size_t n_tasks = Team::range_count(graph.n_nodes(), kNodesPerTask);
  std::vector<std::size_t> starts(n_tasks + 1, 0);
  std::vector<EdgeIndex> edges(n_tasks, 0);
  team.run_ranges(graph.n_nodes(), kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    const EdgeIndex* left = peeling.edges_left.data();
    const std::size_t task = begin / kNodesPerTask;
    starts[task + 1] =
        end - begin - static_cast<std::size_t>(std::count(left + begin, left + end, 0));
    edges[task] = std::reduce(left + begin, left + end);
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());

  SweepOrder order{{}, std::move(peeling.downstream)};
  const bool chains = static_cast<double>(std::reduce(edges.begin(), edges.end())) <
                      kEdgesPerNodeOfChains * static_cast<double>(starts.back());
  order.depth_first = depth_first || chains;
  if (order.depth_first) {
    order.core = depth_first_order(graph, peeling, team);
    order.schedule = make_schedule(graph, order.core, true, team);
    return order;
  }
  order.core_weight = weight_into_core(matrix, peeling, team);
  order.core.resize(starts.back());
  team.run_ranges(graph.n_nodes(), kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    NodeId* sorted = order.core.data() + starts[begin / kNodesPerTask];
    for (std::size_t first = begin; first < end; first += kWindow) {
      sorted = sort_window(graph, peeling, first, std::min(end, first + kWindow), sorted);
    }
  });
  order.schedule = make_schedule(graph, order.core, false, team);
  return order;
}

}  // namespace dcmrank
