// The law of s, the share of a node's rank that comes back to it in a random graph.
//
// If k of its N inbound stubs are paired with its own outbound stubs, and these loops pass on a
// share s of its rank, then
//
//     R = (Q + X_1 + ... + X_(N-k)) / (1 - s).
//
// The number k is about hypergeometric. A short cycle through nodes of few out-edges returns nearly
// as much as a loop and is about as likely, so one such cycle may add to s. Without this
// correction, p-values of nodes with few out-edges are too small by many orders of magnitude.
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

// One outcome: with probability `mass`, this share of the rank returns.
struct ReturnAtom {
  double mass;
  double share;
  double slots;  // the inbound stubs that loops take up
};

class ReturnLaws {
 public:
  // `new_loops` says whether the random graphs can have loops.
  ReturnLaws(const Graph& graph, std::span<const double> coefficients, bool new_loops);

  // The law, in a few atoms, for a node with these outbound stubs and `in_degree` inbound stubs
  // that the null pairs anew. Sorts `stubs`.
  [[nodiscard]] std::vector<ReturnAtom> of(std::span<OutboundStub> stubs, double in_degree) const;

 private:
  // The short paths that can close a cycle: `share` is what a path passes on from end to end, and
  // `mass` is the mean number of such paths behind a uniformly paired stub.
  std::vector<ReturnAtom> paths_;
  bool new_loops_;
};

}  // namespace dcmrank
