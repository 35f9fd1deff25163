// Pools of X = C w R, the rank that one edge passes on, gathered from replicates.
//
// A pool is a histogram with 16 bins to each power of two. A bin holds its count and the sum of its
// values' places within it, so that its mean is known. Both are integers, which add up to the same
// in any order.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

inline constexpr std::size_t kFlowBins = 1024;
inline constexpr std::size_t kFlowEntries = 2 * kFlowBins;  // the integers of one pool
inline constexpr double kFlowBinWidth = 1.0 / 16;           // relative to its values, at most
inline constexpr std::int16_t kNoPool = -1;

struct FlowSorting {
  std::span<const std::int16_t> pool_of_slot;  // empty if there is only one pool
  bool mutual;                                 // whether the null pairs mutual links
};

// Enters each edge in the pool of its slot. A flow that is swollen by coming straight back could
// reach no other node, so it is left out: that of a loop, and a large one into a node that returns
// it all. Under a null of mutual links such returns are the rule, and the latter stay.
void add_flows(const Graph& graph, std::span<const double> coefficients,
               std::span<const double> ranks, const FlowSorting& sorting,
               std::span<std::int64_t> pools, Team& team);

struct FlowAtom {
  double value;
  double mass;
};

// One pool as a probability law, by rising value. An empty pool is the constant 0.
std::vector<FlowAtom> flow_law(std::span<const std::int64_t> pool);

}  // namespace dcmrank
