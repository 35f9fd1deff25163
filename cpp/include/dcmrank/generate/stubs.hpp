// Stubs, the half-edges from which every random graph is made. A node has an outbound stub for each
// out-edge and an inbound stub for each in-edge, and pairing one of each kind makes an edge.
#pragma once

#include <span>

#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// Both are nonnegative and have the same sum.
struct Degrees {
  std::span<const EdgeIndex> in;
  std::span<const EdgeIndex> out;
};

// A graph with these degrees, whose `sources` are allocated but not yet filled in.
Graph unpaired_graph(Degrees degrees, Team& team);

// Lists the node of each stub in turn, from any stub on.
class StubOwners {
 public:
  // `skipped` stubs of `node` are passed over.
  StubOwners(std::span<const EdgeIndex> degrees, std::size_t node, EdgeIndex skipped)
      : degrees_(degrees), node_(node), used_(skipped) {}

  // There must be that many stubs left.
  void fill(std::span<NodeId> owners);

 private:
  std::span<const EdgeIndex> degrees_;
  std::size_t node_;
  EdgeIndex used_;
};

// The node of every stub, node after node.
void list_stubs(std::span<const EdgeIndex> degrees, std::span<NodeId> owners, Team& team);

// Deals each node's stub weights, given node after node, to its out-edges in a uniform order.
void deal_weights(Graph& graph, std::span<const double> stub_weights, StreamKey key, Team& team);

}  // namespace dcmrank
