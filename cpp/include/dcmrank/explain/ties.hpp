// The graph in which rings are searched: flows within strong components, with farms contracted.
//
// A helper is a node that links to one other node only, which links back. Adding a helper to a set
// that holds that node always raises the share that the set retains, so the two are merged into one
// unit beforehand. A farm of any size is then a single unit, named by its centre.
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
  double in_links = 0;  // its share of all edges, by their targets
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
  std::vector<Unit> units;        // by centre
  std::vector<EdgeIndex> offsets;
  Buffer<Tie> ties;

  [[nodiscard]] std::span<const Tie> ties_of(NodeId unit) const {
    return {ties.data() + offsets[unit], ties.data() + offsets[unit + 1]};
  }
};

// Each unit keeps its `most_ties` strongest ties, so that a hub costs no more than that to visit.
TieGraph tie_graph(const Flows& flows, std::size_t most_ties, Team& team);

}  // namespace dcmrank
