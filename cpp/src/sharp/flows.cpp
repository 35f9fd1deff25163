#include "dcmrank/sharp/flows.hpp"

#include <algorithm>
#include <bit>
#include <functional>

namespace dcmrank {
namespace {

// The bits of a float rise with its value: the high ones name the bin, the rest the place in it.
constexpr int kPlaceBits = 19;
constexpr auto kLowest = std::bit_cast<std::uint32_t>(0x1p-32F);
constexpr std::uint32_t kHighest = kLowest + (kFlowBins << kPlaceBits) - 1;
constexpr std::size_t kNodesPerCheck = std::size_t{1} << 14;

void enter(double flow, std::int64_t times, std::int64_t* pool) {
  const std::uint32_t code =
      std::clamp(std::bit_cast<std::uint32_t>(static_cast<float>(std::max(0.0, flow))), kLowest,
                 kHighest) -
      kLowest;
  std::int64_t* bin = pool + std::size_t{2} * (code >> kPlaceBits);
  bin[0] += times;
  bin[1] += times * (code & ((1U << kPlaceBits) - 1));
}

}  // namespace

void add_flows(const Graph& graph, std::span<const double> coefficients,
               std::span<const double> ranks, std::span<const std::int16_t> pool_of_slot,
               std::span<std::int64_t> pools, Team& team) {
  const bool stubs_alike = pool_of_slot.empty() && !graph.weighted();
  Buffer<double> passed(graph.n_nodes());
  std::ranges::transform(coefficients, ranks, passed.begin(), std::multiplies());
  for (NodeId node = 0; node < passed.size(); ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    if (stubs_alike) {
      const EdgeIndex loops = std::ranges::count(graph.in_neighbours(node), node);
      enter(passed[node], graph.out_degree[node] - loops, pools.data());
      continue;
    }
    for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e) {
      const int pool = pool_of_slot.empty() ? 0 : pool_of_slot[e];
      if (pool == kNoPool || graph.sources[e] == node) continue;
      const double weight = graph.weighted() ? graph.weights[e] : 1;
      enter(passed[graph.sources[e]] * weight, 1, &pools[pool * kFlowEntries]);
    }
  }
}

std::vector<FlowAtom> flow_law(std::span<const std::int64_t> pool) {
  std::vector<FlowAtom> atoms;
  double total = 0;
  for (std::size_t bin = 0; bin < kFlowBins; ++bin) {
    const std::int64_t count = pool[2 * bin];
    if (count == 0) continue;
    const auto code = static_cast<std::uint32_t>((bin << kPlaceBits) + pool[2 * bin + 1] / count);
    atoms.push_back({std::bit_cast<float>(kLowest + code), static_cast<double>(count)});
    total += atoms.back().mass;
  }
  for (FlowAtom& atom : atoms) atom.mass /= total;
  return atoms.empty() ? std::vector<FlowAtom>{{0, 1}} : atoms;
}

}  // namespace dcmrank
