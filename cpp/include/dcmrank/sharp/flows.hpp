// The empirical law of a flow: the rank X = C w R that an edge of weight w carries from a node with
// rank R and coefficient C. Replicates are tallied into pools, one for each set of edges that the
// null model mixes.
//
// A pool is a histogram with 16 bins to each power of two, from 2^-32 to 2^32; flows outside go to
// the ends. A bin holds its count, and the sum of its values' offsets from its lower end in fixed
// point, which gives their mean. Both are integers, so the totals do not depend on the order in
// which threads add to them.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

inline constexpr std::size_t kFlowBins = 1024;
inline constexpr std::size_t kFlowEntries = 2 * kFlowBins;  // the integers of one pool
inline constexpr double kFlowBinWidth = 1.0 / 16;  // the most, relative to the bin's values
inline constexpr std::int16_t kNoPool = -1;        // for an edge that stays in place

struct FlowSorting {
  // The pool of each edge, by its position in Graph::sources; empty if there is only one pool.
  std::span<const std::int16_t> pool_of_slot;
  bool mutual;  // whether the null pairs mutual links
};

// Adds the flow of each edge of one replicate to its pool. Some flows are large only because they
// circle back to their source, and no other node could receive them, so they are left out: that of
// a loop, and one above the mean rank into a node whose only out-edge leads straight back. Under a
// null that keeps mutual links such returns are normal, and only loops are left out.
void add_flows(const Graph& graph, std::span<const double> coefficients,
               std::span<const double> ranks, const FlowSorting& sorting,
               std::span<std::int64_t> pools, Team& team);

// A value of a discrete law, and its probability.
struct FlowAtom {
  double value;
  double mass;
};

// Each pool as a probability law, by rising value. An empty pool is the constant 0.
//
// A new graph exceeds the largest flow in a pool with a chance of about 1 / replicates. With many
// pools, most graphs do so in some pool, and that must not look impossible. So each pool gets one
// more count, spread over the larger flows that the other pools hold, if there are any.
std::vector<std::vector<FlowAtom>> flow_laws(std::span<const std::int64_t> pools);

}  // namespace dcmrank
