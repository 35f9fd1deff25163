#include "dcmrank/sharp/flows.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <functional>
#include <iterator>
#include <utility>

#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

// The bits of a positive float rise with its value, so the high bits number the bin and the low
// ones give the offset within it.
constexpr int kOffsetBits = 19;
constexpr std::uint32_t kOffsetMask = (1U << kOffsetBits) - 1;
constexpr auto kLowest = std::bit_cast<std::uint32_t>(0x1p-32F);
constexpr std::uint32_t kHighest = kLowest + (kFlowBins << kOffsetBits) - 1;
constexpr std::size_t kNodesPerCheck = std::size_t{1} << 14;
constexpr std::size_t kEdgesPerBatch = 512;  // its arrays fit in the first-level cache
constexpr std::size_t kEdgesPerCheck = kEdgesPerBatch << 8;
constexpr EdgeIndex kEdgesPerBlock = 32;  // more than most nodes have
constexpr double kLargeFlow = 1;          // about the mean rank
constexpr EdgeIndex kFewLinks = 4;

std::uint32_t code_of(double flow) {
  const auto bits = std::bit_cast<std::int32_t>(static_cast<float>(flow));
  return std::clamp<std::int32_t>(bits, kLowest, kHighest) - kLowest;
}

void enter(std::uint32_t code, std::int64_t times, std::int64_t* pool) {
  std::int64_t* bin = pool + std::size_t{2} * (code >> kOffsetBits);
  bin[0] += times;
  bin[1] += times * (code & kOffsetMask);
}

// Each step has a loop of its own. The reads then miss the cache together, the arithmetic takes
// vector instructions, and every address is known long before its write.
DCMRANK_VECTORIZED void enter_batch(const Graph& graph, const double* passed,
                                    std::span<const std::int16_t> pool_of_slot, std::size_t first,
                                    std::size_t count, std::int64_t* pools) {
  std::array<double, kEdgesPerBatch> flows;
  const NodeId* sources = graph.sources.data() + first;
  for (std::size_t i = 0; i < count; ++i) flows[i] = passed[sources[i]];
  if (graph.weighted()) {
    for (std::size_t i = 0; i < count; ++i) flows[i] *= graph.weights[first + i];
  }
  std::array<std::uint32_t, kEdgesPerBatch> codes;
  for (std::size_t i = 0; i < count; ++i) codes[i] = code_of(flows[i]);
  std::array<std::int16_t, kEdgesPerBatch> pool_of{};
  if (!pool_of_slot.empty()) std::ranges::copy(pool_of_slot.subspan(first, count), pool_of.begin());
  std::array<std::uint32_t, kEdgesPerBatch> entries;
  std::array<std::array<std::int64_t, 2>, kEdgesPerBatch> added;
  for (std::size_t i = 0; i < count; ++i) {
    const std::uint32_t counts = pool_of[i] == kNoPool ? 0 : 1;
    entries[i] = counts * pool_of[i] * std::uint32_t{kFlowEntries} + 2 * (codes[i] >> kOffsetBits);
    added[i] = {counts, counts * (codes[i] & kOffsetMask)};
  }
  for (std::size_t i = 0; i < count; ++i) {
    const auto [one, offset] = added[i];
    std::int64_t* bin = pools + entries[i];
    bin[0] += one;
    bin[1] += offset;
  }
}

bool is_one_of_few_links_back(const Graph& graph, NodeId source, NodeId target) {
  return graph.out_degree[source] <= kFewLinks &&
         std::ranges::count(graph.in_neighbours(source), target) > 0;
}

// Never false for a node with a loop. It compares whole blocks, which may reach into the next
// nodes' edges: that takes a few vector instructions for most nodes, and no branch on their degree.
DCMRANK_VECTORIZED bool may_have_loop(const Graph& graph, NodeId node) {
  const EdgeIndex end = graph.offsets[node + 1];
  if (end + kEdgesPerBlock > std::ssize(graph.sources)) return true;
  EdgeIndex first = graph.offsets[node];
  NodeId matches = 0;
  do {
    const NodeId* block = graph.sources.data() + first;
    DCMRANK_OVER_LANES
    for (EdgeIndex i = 0; i < kEdgesPerBlock; ++i) matches += block[i] == node ? 1 : 0;
    first += kEdgesPerBlock;
  } while (first < end && matches == 0);
  return matches != 0;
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
    for (std::size_t first = 0; first < graph.n_edges(); first += kEdgesPerBatch) {
      if (first % kEdgesPerCheck == 0) team.check();
      enter_batch(graph, passed.data(), sorting.pool_of_slot, first,
                  std::min(kEdgesPerBatch, graph.n_edges() - first), pools.data());
    }
  }
  for (NodeId node = 0; node < passed.size(); ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    // A node that receives a large flow has a large rank, which spares most nodes the search.
    const bool is_high = ranks[node] >= kLargeFlow / 2;
    const bool has_one_link = graph.out_degree[node] == 1;
    const bool may_return = !sorting.mutual && (is_high & has_one_link);
    if (!may_return && !may_have_loop(graph, node)) continue;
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
