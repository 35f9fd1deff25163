// The coupling of a random graph with a branching tree (Chen, Litvak and Olvera-Cravioto,
// arXiv:1409.7443, section 5.2). One breadth-first exploration of the inbound stubs, from a
// uniformly chosen root, builds both. The paper calls the tree thorny because its nodes keep their
// other outbound stubs, unpaired.
//
// Each inbound stub draws uniformly among all outbound stubs, which have the paper's labels:
//
//     1: its node is not yet in the graph
//     2: its node is in the graph, but the stub is unpaired
//     3: the stub is already paired
//
// That first draw gives the tree one offspring, whatever its label. After label 3 the graph draws
// once more, among the unpaired stubs. So the graph is a uniform pairing, the tree has independent
// offspring, and the two are identical until the first label 2 or 3. The generation in which that
// happens is tau. A tree node and the graph node that the same draw added are called twins.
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
  // Once tau and the tree are known, pair the remaining stubs in one shuffle. That is faster and
  // has the same law, but the graph that a key gives then depends on `generations`.
  bool stop_exploring_early = false;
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
