// Section 5.2 of the paper: a graph and its thorny branching tree, from one breadth-first
// exploration of the inbound stubs.
//
// Each inbound stub draws among all outbound stubs. That first draw gives the tree one offspring,
// whatever its label. If the stub has label 3 the graph draws once more, among the unpaired ones.
// So the graph is a uniform pairing, and the tree has independent offspring.
#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/model/sequence.hpp"

namespace dcmrank {

// In breadth-first order, from the root.
struct ThornyTree {
  Buffer<std::int64_t> parent;  // -1 for the root
  Buffer<std::int64_t> generation;
  Buffer<NodeId> node;         // whose attributes it has
  Buffer<double> stub_weight;  // of the stub to its parent, or empty
};

struct CouplingPlan {
  std::size_t generations = 0;
  double max_tree_nodes = 1e8;  // a larger tree throws LimitError
  // Pair the rest at once when tau and the tree are known. The law is the same, but the graph that
  // a key gives then depends on `generations`.
  bool hurry = false;
};

// The generation of the node whose stub first drew label 2 or 3; none if the tree died out first.
using BreakTime = std::optional<std::size_t>;

struct Coupling {
  Graph graph;
  ThornyTree tree;
  BreakTime tau;
};

// Tau does not depend on the number of generations.
Coupling couple(const SequenceView& sequence, const CouplingPlan& plan, StreamKey key, Team& team);

// The root's rank, where the nodes of generation `generations` have the rank `start`.
double tree_rank(const ThornyTree& tree, const SequenceView& sequence, std::size_t generations,
                 double start, Team& team);

// Tau alone, from an exploration that stops at the break.
BreakTime draw_break_time(const SequenceView& sequence, StreamKey key, Team& team);

}  // namespace dcmrank
