// The law of the share of a node's rank that comes back to it in a random graph.
//
// If k of its N inbound stubs meet its own outbound stubs, which pass on a share s of its rank,
// R = (Q + X_1 + ... + X_(N-k)) / (1 - s). The number of such loops is about hypergeometric. A
// short cycle through nodes of few out-edges returns nearly as much, and is about as likely.
#pragma once

#include <span>
#include <vector>

#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

struct OutboundStub {
  float share;        // of the node's rank that it passes on
  float loop_chance;  // that it meets an inbound stub of its own node
  bool two_way;       // whether it is half of a mutual link, where a loop takes two stubs
};

struct ReturnAtom {
  double mass;
  double share;
  double slots;  // the inbound stubs that loops take up
};

class ReturnLaws {
 public:
  // `new_loops` says whether the random graphs can have loops.
  ReturnLaws(const Graph& graph, std::span<const double> coefficients, bool new_loops);

  // A few atoms, for a node with these stubs and `in_degree` inbound ones that move.
  [[nodiscard]] std::vector<ReturnAtom> of(std::span<OutboundStub> stubs, double in_degree) const;

 private:
  // Paths that follow a uniformly paired stub: the share that they pass on, and how many there are.
  std::vector<ReturnAtom> paths_;
  bool new_loops_;
};

}  // namespace dcmrank
