#include "dcmrank/sharp/flows.hpp"

#include <algorithm>
#include <bit>
#include <functional>

namespace dcmrank {
namespace {

// The bits of a positive float rise with its value, so the high bits number the bin and the low
// ones give the offset within it.
constexpr int kOffsetBits = 19;
constexpr auto kLowest = std::bit_cast<std::uint32_t>(0x1p-32F);
constexpr std::uint32_t kHighest = kLowest + (kFlowBins << kOffsetBits) - 1;
constexpr std::size_t kNodesPerCheck = std::size_t{1} << 14;
constexpr double kLargeFlow = 1;  // about the mean rank
constexpr EdgeIndex kFewLinks = 4;

void enter(double flow, std::int64_t times, std::int64_t* pool) {
  const std::uint32_t code =
      std::clamp(std::bit_cast<std::uint32_t>(static_cast<float>(std::max(0.0, flow))), kLowest,
                 kHighest) -
      kLowest;
  std::int64_t* bin = pool + std::size_t{2} * (code >> kOffsetBits);
  bin[0] += times;
  bin[1] += times * (code & ((1U << kOffsetBits) - 1));
}

bool is_one_of_few_links_back(const Graph& graph, NodeId source, NodeId target) {
  return graph.out_degree[source] <= kFewLinks &&
         std::ranges::count(graph.in_neighbours(source), target) > 0;
}

}  // namespace

void add_flows(const Graph& graph, std::span<const double> coefficients,
               std::span<const double> ranks, const FlowSorting& sorting,
               std::span<std::int64_t> pools, Team& team) {
  Buffer<double> passed(graph.n_nodes());
  std::ranges::transform(coefficients, ranks, passed.begin(), std::multiplies());
  const auto flow_of = [&](EdgeIndex e) {
    return passed[graph.sources[e]] * (graph.weighted() ? graph.weights[e] : 1);
  };
  const auto enter_edge = [&](EdgeIndex e, std::int64_t times) {
    const int pool = sorting.pool_of_slot.empty() ? 0 : sorting.pool_of_slot[e];
    if (pool != kNoPool) enter(flow_of(e), times, &pools[pool * kFlowEntries]);
  };
  // With one pool and no weights, all out-edges of a node carry the same flow. They are then
  // entered at once, and those to be left out are subtracted again.
  const bool by_node = sorting.pool_of_slot.empty() && !graph.weighted();
  for (NodeId node = 0; node < passed.size(); ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    if (by_node) enter(passed[node], graph.out_degree[node], pools.data());
    const bool returns_all = !sorting.mutual && graph.out_degree[node] == 1;
    for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e) {
      const NodeId source = graph.sources[e];
      const bool comes_back = source == node || (returns_all && flow_of(e) > kLargeFlow &&
                                                 is_one_of_few_links_back(graph, source, node));
      if (comes_back == by_node) enter_edge(e, by_node ? -1 : 1);
    }
  }
}

std::vector<FlowAtom> flow_law(std::span<const std::int64_t> pool) {
  std::vector<FlowAtom> atoms;
  double total = 0;
  for (std::size_t bin = 0; bin < kFlowBins; ++bin) {
    const std::int64_t count = pool[2 * bin];
    if (count == 0) continue;
    const auto code = static_cast<std::uint32_t>((bin << kOffsetBits) + pool[2 * bin + 1] / count);
    atoms.push_back({std::bit_cast<float>(kLowest + code), static_cast<double>(count)});
    total += atoms.back().mass;
  }
  for (FlowAtom& atom : atoms) atom.mass /= total;
  return atoms.empty() ? std::vector<FlowAtom>{{0, 1}} : atoms;
}

}  // namespace dcmrank
