#include "dcmrank/ranking/order.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>
#include <vector>

#include "dcmrank/ranking/clashes.hpp"
#include "dcmrank/ranking/tiles.hpp"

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

// A counting sort of at most kWindow nodes.
void sort_window(const Graph& graph, std::span<NodeId> nodes) {
  std::array<std::uint8_t, kWindow> keys;
  std::array<NodeId, kWindow> unsorted;
  std::array<std::uint32_t, kLongestSortedRow + 1> places{};
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    unsorted[i] = nodes[i];
    keys[i] = static_cast<std::uint8_t>(std::min(graph.in_degree(nodes[i]), kLongestSortedRow));
    ++places[keys[i]];
  }
  std::exclusive_scan(places.begin(), places.end(), places.begin(), 0U);
  for (std::size_t i = 0; i < nodes.size(); ++i) nodes[places[keys[i]]++] = unsorted[i];
}

// Writes the core nodes among begin .. end-1 in sorted order, and returns the place after them.
NodeId* list_core(const Graph& graph, const Peeling& peeling, std::size_t begin, std::size_t end,
                  NodeId* sorted) {
  std::array<NodeId, kWindow> core;
  std::size_t size = 0;
  for (std::size_t node = begin; node < end; ++node) {
    core[size] = static_cast<NodeId>(node);
    size += peeling.edges_left[node] > 0 ? 1 : 0;
  }
  sort_window(graph, std::span(core).first(size));
  return std::copy_n(core.begin(), size, sorted);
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
  if (!matrix.has_known_flows()) return {};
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

// Peeled nodes stay among the rows: leaving them out would take a random read for each edge.
SweepOrder order_for_tiles(const RankMatrix& matrix, Team& team) {
  SweepOrder order{Buffer<NodeId>(matrix.graph.n_nodes())};
  team.run_ranges(order.core.size(), 4 * kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    std::iota(order.core.data() + begin, order.core.data() + end, static_cast<NodeId>(begin));
  });
  order.rows = RowOrder::kAsNumbered;
  order.schedule = tile_schedule(matrix.graph);
  if (matrix.has_known_flows()) order.core_weight = all_strengths(matrix, team);
  return order;
}

}  // namespace

void sort_by_length(const Graph& graph, std::span<NodeId> nodes) {
  for (std::size_t first = 0; first < nodes.size(); first += kWindow)
    sort_window(graph, nodes.subspan(first, std::min(kWindow, nodes.size() - first)));
}

Buffer<double> all_strengths(const RankMatrix& matrix, Team& team) {
  Buffer<double> strengths(matrix.graph.n_nodes());
  team.run_ranges(strengths.size(), 4 * kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    for (std::size_t node = begin; node < end; ++node) strengths[node] = matrix.strength(node);
  });
  return strengths;
}

SweepOrder order_nodes(const RankMatrix& matrix, Team& team, RowOrder wanted) {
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
  const auto core_edges = static_cast<double>(std::reduce(edges.begin(), edges.end()));
  const bool chains = core_edges < kEdgesPerNodeOfChains * static_cast<double>(starts.back());
  if (wanted == RowOrder::kAsNumbered && !chains &&
      2 * core_edges > static_cast<double>(graph.n_edges())) {
    return order_for_tiles(matrix, team);
  }
  if (wanted == RowOrder::kDepthFirst || chains) {
    order.rows = RowOrder::kDepthFirst;
    order.core = depth_first_order(graph, peeling, team);
    order.schedule = make_schedule(graph, order.core, true, team);
    return order;
  }
  order.core_weight = weight_into_core(matrix, peeling, team);
  order.core.resize(starts.back());
  team.run_ranges(graph.n_nodes(), kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    NodeId* sorted = order.core.data() + starts[begin / kNodesPerTask];
    for (std::size_t first = begin; first < end; first += kWindow) {
      sorted = list_core(graph, peeling, first, std::min(end, first + kWindow), sorted);
    }
  });
  if (wanted == RowOrder::kByLengthUnshared) order.rows = wanted;
  order.schedule =
      make_schedule(graph, order.core, order.rows == RowOrder::kByLengthUnshared, team);
  defer_clashes(graph, order.core, order.schedule, team);
  return order;
}

}  // namespace dcmrank
