// Passes over all flows of a large graph. Edges are stored by target, so each one's source is a
// read from a random place in memory. A pass therefore keeps all that it reads and writes of a node
// in one record, its sender, which is fetched some edges ahead.
#pragma once

#include <algorithm>

#include "dcmrank/base/platform.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/explain/flows.hpp"

namespace dcmrank {

// One for each node. A Sender begins with `double per_weight`, the flow on an edge of weight 1.
template <class Sender>
Buffer<Sender> senders_of(const Flows& flows) {
  Buffer<Sender> senders(flows.graph.n_nodes());
  for (std::size_t node = 0; node < senders.size(); ++node)
    senders[node].per_weight = flows.ranks[node] * flows.coefficients[node];
  return senders;
}

// Calls visit(source, target, flow) for each edge that carries rank, in the order of the targets.
template <class Sender, class Visit>
void for_each_flow(const Graph& graph, const Buffer<Sender>& senders, Team& team,
                   const Visit& visit) {
  constexpr NodeId kNodesPerCheck = 1 << 14;
  constexpr EdgeIndex kEdgesAhead = 32;
  const EdgeIndex last = std::ssize(graph.sources) - 1;
  const NodeId* sources = graph.sources.data();
  const double* weights = graph.weighted() ? graph.weights.data() : nullptr;
  for (NodeId target = 0; target < senders.size(); ++target) {
    if (target % kNodesPerCheck == 0) team.check();
    for (EdgeIndex e = graph.offsets[target], end = graph.offsets[target + 1]; e < end; ++e) {
      prefetch(&senders[sources[std::min(e + kEdgesAhead, last)]]);
      const double flow = senders[sources[e]].per_weight * (weights == nullptr ? 1 : weights[e]);
      if (flow > 0) visit(sources[e], target, flow);
    }
  }
}

}  // namespace dcmrank
