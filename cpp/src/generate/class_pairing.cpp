#include "dcmrank/generate/class_pairing.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/generate/row_sets.hpp"
#include "dcmrank/generate/shuffle.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kPerCheck = std::size_t{1} << 16;
constexpr std::size_t kTinyGraph = 40;  // stubs
constexpr std::size_t kAttemptsOnTinyGraph = 2000;
constexpr std::size_t kStubsToTry = 300'000'000;
constexpr std::size_t kLeastAttempts = 100;

std::span<Stub> moving_stubs(const EdgeClass& one, std::span<Stub> stubs) {
  return stubs.first(one.end).subspan(one.first_moving());
}

// Hands the weights of a class's links to its new links in a random order, the same in both
// directions.
void deal_link_weights(const EdgeClasses& classes, const EdgeClass& one,
                       std::span<const Stub> stubs, Graph& graph, Random& random, Team& team) {
  Buffer<double> weights(one.links());
  for (Slot i = 0; i < one.links(); ++i) {
    weights[i] = classes.stub_weight[classes.stubs[one.begin + i].slot];
  }
  shuffle(std::span(weights), random, team);
  for (Slot i = 0; i < one.links(); ++i) {
    graph.weights[stubs[one.begin + i].slot] = weights[i];
    graph.weights[stubs[one.begin + one.links() + i].slot] = weights[i];
  }
}

// The graph in which the stubs are paired in this order.
Graph graph_from_stubs(const EdgeClasses& classes, std::span<const Stub> stubs, Random& random,
                       Team& team) {
  Graph graph = classes.graph;
  const bool stubs_carry_weights = graph.weighted() && !classes.deals_weights;
  const auto fill = [&](Slot slot, const Stub& from) {
    graph.sources[slot] = from.node;
    if (stubs_carry_weights) graph.weights[slot] = classes.stub_weight[from.slot];
  };
  for (const EdgeClass& one : classes.classes) {
    const Slot links = one.links();
    for (Slot i = one.begin; i < one.begin + links; ++i) {
      if (i % kPerCheck == 0) team.check();
      if (one.pairing == Pairing::kDirected) {
        fill(classes.stubs[i].slot, stubs[i]);
      } else {
        fill(stubs[i].slot, stubs[i + links]);
        fill(stubs[i + links].slot, stubs[i]);
      }
    }
    if (classes.deals_weights) deal_link_weights(classes, one, stubs, graph, random, team);
  }
  return graph;
}

Graph shuffled(const EdgeClasses& classes, Random& random, Team& team) {
  Buffer<Stub> stubs = classes.stubs;
  for (const EdgeClass& one : classes.classes) shuffle(moving_stubs(one, stubs), random, team);
  return graph_from_stubs(classes, stubs, random, team);
}

bool has_no_new_loops_or_parallels(EdgeIndex kept_loops, const Graph& graph) {
  Buffer<NodeId> last_target(graph.n_nodes(), RowSet::kEmpty);
  for (NodeId node = 0; node < graph.n_nodes(); ++node) {
    for (const NodeId source : graph.in_neighbours(node)) {
      if (source == node ? --kept_loops < 0 : std::exchange(last_target[source], node) == node) {
        return false;
      }
    }
  }
  return true;
}

std::optional<Graph> first_simple(const EdgeClasses& classes, std::size_t attempts, Random& random,
                                  Team& team) {
  const auto kept_loops = static_cast<EdgeIndex>(classes.graph.n_edges() - classes.stubs.size());
  for (std::size_t attempt = 0; attempt < attempts; ++attempt) {
    team.check();
    Graph graph = shuffled(classes, random, team);
    if (has_no_new_loops_or_parallels(kept_loops, graph)) return graph;
  }
  return std::nullopt;
}

class ClassChain {
 public:
  explicit ClassChain(const EdgeClasses& classes)
      : classes_(classes),
        graph_(classes.graph),
        stubs_(classes.stubs),
        targets_(graph_.n_edges()),
        cells_(RowSet::kCellsPerEdge * graph_.n_edges(), RowSet::kEmpty) {
    for (NodeId node = 0; node < graph_.n_nodes(); ++node) {
      std::fill_n(targets_.data() + graph_.offsets[node], graph_.in_degree(node), node);
      for (const NodeId source : graph_.in_neighbours(node)) row(node).insert(source);
    }
  }

  // Half of the links try a switch, each with a uniformly chosen partner: the even ones in even
  // rounds, and the odd ones in odd rounds.
  void run_round(std::size_t round, Random& random, Team& team) {
    for (const EdgeClass& one : classes_.classes) {
      const Slot choices = one.end - one.first_moving();
      for (Slot i = one.end - one.links() + round % 2; i < one.end; i += 2) {
        if (i % kPerCheck < 2) team.check();
        try_switch(one, i, one.first_moving() + static_cast<Slot>(random.below(choices)));
      }
    }
  }

  [[nodiscard]] std::span<const Stub> stubs() const { return stubs_; }

 private:
  RowSet row(NodeId node) {
    return {cells_.data() + RowSet::kCellsPerEdge * graph_.offsets[node],
            RowSet::kCellsPerEdge * graph_.in_degree(node)};
  }

  // The node that the i-th stub is linked to.
  [[nodiscard]] NodeId far_end(const EdgeClass& one, Slot i) const {
    if (one.pairing == Pairing::kDirected) return targets_[classes_.stubs[i].slot];
    return stubs_[i < one.begin + one.links() ? i + one.links() : i - one.links()].node;
  }

  // From a -> b and c -> d to a -> d and c -> b.
  void try_switch(const EdgeClass& one, Slot i, Slot j) {
    const NodeId a = stubs_[i].node;
    const NodeId b = far_end(one, i);
    const NodeId c = stubs_[j].node;
    const NodeId d = far_end(one, j);
    if (a == d || c == b) return;
    // If the two links share an end, the graph stays the same and only the stubs trade places.
    if (a != c && b != d) {
      const bool both_ways = one.pairing != Pairing::kDirected;
      if (row(d).contains(a) || row(b).contains(c)) return;
      if (both_ways && (row(a).contains(d) || row(c).contains(b))) return;
      row(b).replace(a, c);
      row(d).replace(c, a);
      if (both_ways) {
        row(a).replace(b, d);
        row(c).replace(d, b);
      }
    }
    std::swap(stubs_[i], stubs_[j]);
  }

  const EdgeClasses& classes_;
  const Graph& graph_;
  Buffer<Stub> stubs_;
  Buffer<NodeId> targets_;  // by slot
  Buffer<NodeId> cells_;    // the memory of all RowSets
};

}  // namespace

Graph pair_in_classes(const EdgeClasses& classes, StreamKey key, Team& team) {
  Random random(key);
  return shuffled(classes, random, team);
}

Graph pair_in_classes_until_simple(const EdgeClasses& classes, StreamKey key, Team& team) {
  Random random(key);
  const std::size_t size = classes.graph.n_edges() + classes.graph.n_nodes() + 100;
  const std::size_t attempts = std::max(kStubsToTry / size, kLeastAttempts);
  if (auto graph = first_simple(classes, attempts, random, team)) return std::move(*graph);
  refuse(
      "kind='repeated' is hopeless for this network: none of %.0f pairings was simple; use "
      "kind='simple', a Markov chain on the same graphs",
      attempts);
}

Graph switch_in_classes(const EdgeClasses& classes, std::size_t rounds, StreamKey key, Team& team) {
  Random random(key);
  if (classes.stubs.size() <= kTinyGraph && classes.graph.n_nodes() <= 2 * kTinyGraph) {
    if (auto graph = first_simple(classes, kAttemptsOnTinyGraph, random, team)) {
      return std::move(*graph);
    }
  }
  ClassChain chain(classes);
  for (std::size_t round = 0; round < rounds; ++round) {
    team.report(static_cast<double>(round) / static_cast<double>(rounds));
    team.check();
    chain.run_round(round, random, team);
  }
  return graph_from_stubs(classes, chain.stubs(), random, team);
}

}  // namespace dcmrank
