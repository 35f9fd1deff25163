#include "dcmrank/generate/structure.hpp"

#include <algorithm>
#include <tuple>
#include <vector>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kNodesPerTask = std::size_t{1} << 13;

// The slots of each node, by rising source and then weight.
Buffer<Slot> sorted_slots(const Graph& graph, Team& team) {
  Buffer<Slot> slots(graph.n_edges());
  team.run_ranges(graph.n_nodes(), kNodesPerTask, [&](std::size_t begin, std::size_t end) {
    // A source and its slot sort as one number, which is much faster than a lookup by slot.
    std::vector<std::uint64_t> row;
    const auto with_weight = [&](std::uint64_t key) {
      return std::tuple(key >> 32, graph.weights[static_cast<Slot>(key)], key);
    };
    for (std::size_t node = begin; node < end; ++node) {
      row.clear();
      for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e)
        row.push_back(std::uint64_t{graph.sources[e]} << 32 | static_cast<Slot>(e));
      if (graph.weighted()) {
        std::ranges::sort(row, {}, with_weight);
      } else if (!std::ranges::is_sorted(row)) {
        std::ranges::sort(row);
      }
      std::ranges::transform(row, slots.data() + graph.offsets[node],
                             [](std::uint64_t key) { return static_cast<Slot>(key); });
    }
  });
  return slots;
}

}  // namespace

Buffer<Slot> opposite_edges(const Graph& graph, Team& team) {
  if (graph.n_edges() >= kNoSlot) refuse("mutual edges can be kept among %.0f at most", kNoSlot);
  const Buffer<Slot> slots = sorted_slots(graph, team);
  Buffer<Slot> opposite(graph.n_edges(), kNoSlot);
  // Targets are visited in rising order, so the search in each source's row never goes back.
  Buffer<EdgeIndex> next(graph.offsets.begin(), graph.offsets.end());
  for (NodeId target = 0; target < graph.n_nodes(); ++target) {
    if (target % kNodesPerTask == 0) team.check();
    for (EdgeIndex e = graph.offsets[target]; e < graph.offsets[target + 1]; ++e) {
      const NodeId source = graph.sources[slots[e]];
      if (source >= target) break;
      EdgeIndex& back = next[source];
      const EdgeIndex end = graph.offsets[source + 1];
      while (back < end && graph.sources[slots[back]] < target) ++back;
      if (back == end || graph.sources[slots[back]] != target) continue;
      opposite[slots[e]] = slots[back];
      opposite[slots[back++]] = slots[e];
    }
  }
  return opposite;
}

EdgeIndex count_loops(const Graph& graph, Team& team) {
  EdgeIndex loops = 0;
  for (NodeId node = 0; node < graph.n_nodes(); ++node) {
    if (node % kNodesPerTask == 0) team.check();
    loops += std::ranges::count(graph.in_neighbours(node), node);
  }
  return loops;
}

EdgeIndex count_shared_edges(const Graph& first, const Graph& second, Team& team) {
  require(first.n_nodes() == second.n_nodes(), "the graphs must have the same nodes");
  Buffer<EdgeIndex> unmatched(first.n_nodes(), 0);
  EdgeIndex shared = 0;
  for (NodeId node = 0; node < first.n_nodes(); ++node) {
    if (node % kNodesPerTask == 0) team.check();
    for (const NodeId source : first.in_neighbours(node)) ++unmatched[source];
    for (const NodeId source : second.in_neighbours(node)) {
      if (unmatched[source] == 0) continue;
      --unmatched[source];
      ++shared;
    }
    for (const NodeId source : first.in_neighbours(node)) unmatched[source] = 0;
  }
  return shared;
}

}  // namespace dcmrank
