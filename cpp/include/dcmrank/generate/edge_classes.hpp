// A null model as classes of edges: stubs are paired anew within each class, so every node keeps
// its in-degree and out-degree in every class. An edge that is in no class stays in place.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/generate/structure.hpp"

namespace dcmrank {

// Two edges are alike if their sources have the same code, and so do their targets and they
// themselves. Codes count from 0, and an empty list gives all the same one.
struct EdgeSorting {
  std::span<const std::int64_t> source_codes;
  std::span<const std::int64_t> target_codes;
  std::span<const std::int64_t> edge_codes;
  bool fixed_loops = false;
  bool mutual = false;     // opposite edges form one link, whose class is that of both edges
  bool symmetric = false;  // the graph is undirected, so a link has one weight for both edges
};

enum class Pairing : std::uint8_t {
  kDirected,    // the i-th stub sends an edge to the slot that the i-th stub had at first
  kUndirected,  // the i-th stubs of the two halves are linked, and a stub may go to either half
  kTwoSided,    // the same, but stubs stay in their half, as between two groups
};

// An outbound stub. Its slot is that of its edge in a directed class, and otherwise that of the
// opposite edge: the inbound stub that moves with it.
struct Stub {
  NodeId node;
  Slot slot;
};

struct EdgeClass {
  Slot begin;
  Slot end;
  Pairing pairing;

  [[nodiscard]] Slot size() const { return end - begin; }
  [[nodiscard]] Slot links() const { return pairing == Pairing::kDirected ? size() : size() / 2; }
  // The stubs from here on change places.
  [[nodiscard]] Slot first_moving() const {
    return pairing == Pairing::kTwoSided ? begin + links() : begin;
  }
};

// Takes 8 bytes an edge (16 with weights) and 12 a class. The graph must outlive it.
struct EdgeClasses {
  EdgeClasses(const Graph& original, const EdgeSorting& sorting, Team& team);

  // For each node, a hash of its stubs. Nodes with equal hashes, C and Q are exchangeable.
  [[nodiscard]] Buffer<std::uint64_t> node_signatures(std::span<const double> coefficients) const;

  // For each edge, the chance that a pairing makes its outbound stub a loop.
  [[nodiscard]] Buffer<float> loop_chances() const;

  // For each slot, the number of the set of stubs that can fill it, or -1 if its edge stays.
  [[nodiscard]] Buffer<std::int64_t> supplies() const;

  // Calls visit(slot of the stub's own edge, number of the stub) for each stub of a class.
  template <class Visit>
  void for_each_edge(const EdgeClass& one, const Visit& visit) const {
    const Slot turn = one.size() - one.links();
    for (Slot i = one.begin; i < one.end; ++i) {
      visit(stubs[i + turn < one.end ? i + turn : i - turn].slot, i);
    }
  }

  const Graph& graph;
  std::vector<EdgeClass> classes;
  Buffer<Stub> stubs;          // class after class, paired as in the graph
  Buffer<double> stub_weight;  // by Stub::slot; empty without weights
  bool mutual;
  // Whether links draw their weights from those of their class. Weights cannot stay with stubs in
  // an undirected graph, where the two stubs of a link must agree.
  bool deals_weights;
};

}  // namespace dcmrank
