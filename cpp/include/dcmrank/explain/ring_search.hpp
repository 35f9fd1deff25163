// The two greedy steps of the local search for rings (rings.hpp), on the units of ties.hpp. Grower
// collects a neighbourhood that may hold a ring. Peeler removes its weakest unit again and again,
// and keeps the best set that it passes through.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/explain/rings.hpp"
#include "dcmrank/explain/ties.hpp"

namespace dcmrank {

inline constexpr NodeId kNoPlace = ~NodeId{0};

struct Candidate {
  std::vector<NodeId> units;
  double score;
};

class Grower {
 public:
  Grower(const TieGraph& graph, const RingLimits& limits);

  // Adds out-neighbours to `start` one at a time, always the most attached: the one with the
  // largest sum of the share of its inflow that comes from the set and the share of its outflow
  // that goes to it. Skips units whose entry in `taken` is not negative, and stops when the set is
  // full or retains too little for its size, unless it is a clique.
  std::vector<NodeId> grow(std::span<const NodeId> start, std::span<const std::int64_t> taken);

 private:
  // What the search reads of a unit, in one place in memory.
  struct Entry {
    double received;
    double passed;
    const Tie* ties;
    NodeId n_ties;
    NodeId place = kNoPlace;  // its index in `met_`
  };
  struct Neighbour {
    NodeId unit = 0;
    bool joined = false;
    double from_set = 0;
    double to_set = 0;
  };

  void make_room(std::size_t n_more);
  // Adds the flows between a new member and its neighbours. Returns how many ordered pairs it links
  // with the other members.
  std::size_t spread(NodeId member);

  const TieGraph& graph_;
  RingLimits limits_;
  Buffer<Entry> entries_;       // by unit
  std::vector<Neighbour> met_;  // blank from `n_met_` on
  NodeId n_met_ = 0;
  // Beside `met_`; 0 for those that cannot join. These are the bits of floats, which sort like
  // their values, and whose maximum the compiler finds with vector instructions.
  std::vector<std::int32_t> attachment_;
};

class Peeler {
 public:
  Peeler(const TieGraph& graph, const RingLimits& limits, Team& team)
      : graph_(graph), limits_(limits), team_(team), place_(graph.units.size(), kNoPlace) {}

  // The disjoint rings that peeling finds among these units.
  std::vector<Candidate> rings_among(std::span<const NodeId> units);

  // For each of the units last given, the flow that it sends to them.
  [[nodiscard]] std::span<const double> kept() const { return kept_; }

 private:
  // Both take and give positions among the units last given.
  std::vector<std::vector<NodeId>> strong_parts(std::span<const NodeId> set);
  Candidate best_subset(std::vector<NodeId> set);

  [[nodiscard]] double flow(NodeId from, NodeId to) const {
    return flows_[from * units_.size() + to];
  }

  const TieGraph& graph_;
  RingLimits limits_;
  Team& team_;
  std::vector<NodeId> place_;  // by unit: its position in `units_`
  std::span<const NodeId> units_;
  std::vector<double> flows_;  // a dense matrix over `units_`
  std::vector<double> kept_;
};

}  // namespace dcmrank
