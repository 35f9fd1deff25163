#include "dcmrank/sharp/flows.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <iterator>
#include <utility>

namespace dcmrank {
namespace {

// The bits of a positive float rise with its value, so the high bits number the bin and the low
// ones give the offset within it.
constexpr int kOffsetBits = 19;
constexpr auto kLowest = std::bit_cast<std::uint32_t>(0x1p-32F);
constexpr std::uint32_t kHighest = kLowest + (kFlowBins << kOffsetBits) - 1;
constexpr std::size_t kNodesPerCheck = std::size_t{1} << 14;
constexpr std::size_t kEdgesPerBatch = 2048;
constexpr double kLargeFlow = 1;  // about the mean rank
constexpr EdgeIndex kFewLinks = 4;

std::uint32_t code_of(double flow) {
  const auto bits = std::bit_cast<std::uint32_t>(static_cast<float>(std::max(0.0, flow)));
  return std::clamp(bits, kLowest, kHighest) - kLowest;
}

void enter(std::uint32_t code, std::int64_t times, std::int64_t* pool) {
  std::int64_t* bin = pool + std::size_t{2} * (code >> kOffsetBits);
  bin[0] += times;
  bin[1] += times * (code & ((1U << kOffsetBits) - 1));
}

bool is_one_of_few_links_back(const Graph& graph, NodeId source, NodeId target) {
  return graph.out_degree[source] <= kFewLinks &&
         std::ranges::count(graph.in_neighbours(source), target) > 0;
}

// The mean and the count of each filled bin, from `first_bin` on.
std::vector<FlowAtom> counted_atoms(std::span<const std::int64_t> pool, std::size_t first_bin) {
  std::vector<FlowAtom> atoms;
  for (std::size_t bin = first_bin; bin < kFlowBins; ++bin) {
    const std::int64_t count = pool[2 * bin];
    if (count == 0) continue;
    const auto code = static_cast<std::uint32_t>((bin << kOffsetBits) + pool[2 * bin + 1] / count);
    atoms.push_back({std::bit_cast<float>(kLowest + code), static_cast<double>(count)});
  }
  return atoms;
}

std::vector<FlowAtom> normalized(std::vector<FlowAtom> atoms) {
  double total = 0;
  for (const FlowAtom& atom : atoms) total += atom.mass;
  for (FlowAtom& atom : atoms) atom.mass /= total;
  return atoms;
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
  const auto enter_edge = [&](EdgeIndex e, std::uint32_t code, std::int64_t times) {
    const int pool = sorting.pool_of_slot.empty() ? 0 : sorting.pool_of_slot[e];
    enter(code, pool == kNoPool ? 0 : times, &pools[std::max(pool, 0) * kFlowEntries]);
  };

  // All flows are entered first, and those to be left out are then subtracted.
  if (sorting.pool_of_slot.empty() && !graph.weighted()) {
    for (NodeId node = 0; node < passed.size(); ++node)
      enter(code_of(passed[node]), graph.out_degree[node], pools.data());
  } else {
    // The reads of a batch miss the cache together, with no write between them.
    team.solo().run_ranges(graph.n_edges(), kEdgesPerBatch,
                           [&](std::size_t begin, std::size_t end) {
                             std::array<double, kEdgesPerBatch> flows;
                             std::array<std::uint32_t, kEdgesPerBatch> codes;
                             const auto first = static_cast<EdgeIndex>(begin);
                             const auto count = static_cast<EdgeIndex>(end - begin);
                             for (EdgeIndex i = 0; i < count; ++i) flows[i] = flow_of(first + i);
                             for (EdgeIndex i = 0; i < count; ++i) codes[i] = code_of(flows[i]);
                             for (EdgeIndex i = 0; i < count; ++i)
                               enter_edge(first + i, codes[i], 1);
                           });
  }
  for (NodeId node = 0; node < passed.size(); ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    // A node that receives a large flow has a large rank, which spares most nodes the search.
    const bool may_return =
        !sorting.mutual && ranks[node] >= kLargeFlow / 2 && graph.out_degree[node] == 1;
    for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e) {
      const NodeId source = graph.sources[e];
      if (source == node || (may_return && flow_of(e) > kLargeFlow &&
                             is_one_of_few_links_back(graph, source, node))) {
        enter_edge(e, code_of(flow_of(e)), -1);
      }
    }
  }
}

std::vector<std::vector<FlowAtom>> flow_laws(std::span<const std::int64_t> pools) {
  std::vector<std::int64_t> merged(kFlowEntries, 0);
  for (std::size_t entry = 0; entry < pools.size(); ++entry)
    merged[entry % kFlowEntries] += pools[entry];
  std::vector<std::vector<FlowAtom>> laws;
  for (std::size_t first = 0; first < pools.size(); first += kFlowEntries) {
    const auto pool = pools.subspan(first, kFlowEntries);
    std::size_t end_bin = kFlowBins;
    while (end_bin > 0 && pool[2 * (end_bin - 1)] == 0) --end_bin;
    if (end_bin == 0) {
      laws.push_back({{0, 1}});
      continue;
    }
    std::vector<FlowAtom> law = counted_atoms(pool, 0);
    std::ranges::copy(normalized(counted_atoms(merged, end_bin)), std::back_inserter(law));
    laws.push_back(normalized(std::move(law)));
  }
  return laws;
}

}  // namespace dcmrank
