// A null model as a partition of the edges into classes. Stubs (half-edges) are paired anew only
// within their class, so every node keeps its in-degree and out-degree in every class: a
// configuration model for each class. Loops that stay in place are in no class.
//
// A link is what moves as one piece: a directed edge, or two opposite edges if mutual links are
// kept. A slot is a position in Graph::sources (structure.hpp). This file sorts the edges, and
// class_pairing.hpp draws the graphs.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/generate/structure.hpp"

namespace dcmrank {

// The rule that sorts edges. Two edges share a class if they agree in three codes: that of the
// source, that of the target (both by node) and that of the edge (by slot). Codes count from 0, and
// an empty list is ignored.
struct EdgeSorting {
  std::span<const std::int64_t> source_codes;
  std::span<const std::int64_t> target_codes;
  std::span<const std::int64_t> edge_codes;
  bool fixed_loops = false;  // loops stay in place
  bool mutual = false;     // opposite edges form one link; links are alike if both their edges are
  bool symmetric = false;  // undirected, with one weight a link; needs both flags above
};

// How the order of a class's stubs gives its edges. Shuffling the stubs thus draws a new graph.
enum class Pairing : std::uint8_t {
  kDirected,    // targets stay and sources are shuffled: position i keeps its slot
  kUndirected,  // stub i of the first half is linked to stub i of the second; all are shuffled
  kTwoSided,    // bipartite, as between two groups: only the second half is shuffled
};

// An outbound stub of `node`. Let u -> v be its edge in the original graph. In a directed class,
// `slot` is that of u -> v. In a class of mutual links it is that of v -> u, which u takes along to
// its new partner.
struct Stub {
  NodeId node;
  Slot slot;
};

// A range of EdgeClasses::stubs.
struct EdgeClass {
  Slot begin;
  Slot end;
  Pairing pairing;

  [[nodiscard]] Slot size() const { return end - begin; }
  [[nodiscard]] Slot links() const { return pairing == Pairing::kDirected ? size() : size() / 2; }
  // The stubs from here to `end` are shuffled.
  [[nodiscard]] Slot first_moving() const {
    return pairing == Pairing::kTwoSided ? begin + links() : begin;
  }
};

// Takes 8 bytes an edge (16 with weights) and 12 a class. The graph must outlive it.
struct EdgeClasses {
  EdgeClasses(const Graph& original, const EdgeSorting& sorting, Team& team);

  // For each node, a hash of the classes of its stubs and of the shares of its rank that they
  // carry. Nodes with equal hashes, damping and personalization are exchangeable.
  [[nodiscard]] Buffer<std::uint64_t> node_signatures(std::span<const double> coefficients) const;

  // For each edge, the chance that a pairing makes its outbound stub a loop.
  [[nodiscard]] Buffer<float> loop_chances() const;

  // For each slot, a number for the set of outbound stubs that can fill it, or -1 if its edge
  // stays. A class is one such set, or two if it is two-sided.
  [[nodiscard]] Buffer<std::int64_t> supplies() const;

  // Calls visit(slot, i) for each stub i of a class, with the slot of the edge that leaves by that
  // stub in the original graph.
  template <class Visit>
  void for_each_edge(const EdgeClass& one, const Visit& visit) const {
    const Slot to_partner = one.size() - one.links();
    for (Slot i = one.begin; i < one.end; ++i) {
      visit(stubs[i + to_partner < one.end ? i + to_partner : i - to_partner].slot, i);
    }
  }

  const Graph& graph;
  std::vector<EdgeClass> classes;  // those with the most links first
  Buffer<Stub> stubs;              // class after class, paired as in the graph
  Buffer<double> stub_weight;      // by Stub::slot; empty without weights
  bool mutual;
  // Whether the weights of a class are shuffled among its new links. Weights cannot stay with stubs
  // in an undirected graph, where the two stubs of a link must agree.
  bool deals_weights;
};

}  // namespace dcmrank
