// The reduced graph in which rings are searched (rings.hpp). Its nodes are units and its edges
// ties.
//
// A helper is a node that links to one other node only, its centre, which links back. Adding a
// helper to a set that holds its centre always raises the share that the set retains, so a centre
// and its helpers are merged into one unit beforehand. A link farm of any size is then a single
// unit, which has the index of its centre. Every other node is a unit by itself.
//
// A tie holds the flows in both directions between two units. A ring is strongly connected, so only
// units of the same strong component are tied.
#pragma once

#include <span>
#include <vector>

#include "dcmrank/base/team.hpp"
#include "dcmrank/explain/flows.hpp"

namespace dcmrank {

struct Unit {
  double passed = 0;    // all flow out of its nodes
  double received = 0;  // all flow into its nodes
  double inside = 0;    // the flow from its nodes to its nodes
  double in_links = 0;  // the share of all edges that point to its nodes
  NodeId n_nodes = 0;   // 0 for a helper, which counts with its centre
};

struct Tie {
  NodeId other;
  float out;   // the flow to the other unit
  float back;  // the flow from it
};

struct TieGraph {
  std::vector<NodeId> unit_of;    // by node
  std::vector<NodeId> component;  // by node
  std::vector<char> leaks;        // by component: whether any flow leaves it
  Buffer<Unit> units;             // by centre
  Buffer<EdgeIndex> offsets;
  Buffer<Tie> ties;

  [[nodiscard]] std::span<const Tie> ties_of(NodeId unit) const {
    return {ties.data() + offsets[unit], ties.data() + offsets[unit + 1]};
  }
};

// Each unit keeps its `most_ties` strongest ties, so that a hub costs no more than that to visit.
TieGraph tie_graph(const Flows& flows, std::size_t most_ties, Team& team);

}  // namespace dcmrank
