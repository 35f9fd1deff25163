#include "dcmrank/generate/class_pairing.hpp"

#include <algorithm>
#include <optional>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/generate/edge_sets.hpp"
#include "dcmrank/generate/shuffle.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kPerCheck = std::size_t{1} << 16;
constexpr std::size_t kTinyGraph = 40;  // stubs
constexpr std::size_t kAttemptsOnTinyGraph = 2000;
constexpr std::size_t kStubsToTry = 300'000'000;
constexpr std::size_t kLeastAttempts = 100;

// Writes the edges of one class into a copy of the classes' graph.
class ClassWriter {
 public:
  ClassWriter(const EdgeClasses& classes, Random& random, Team& team)
      : classes_(classes), graph_(classes.graph), random_(random), team_(team) {}

  void pair_at_random(const EdgeClass& one) {
    const Stub* given = classes_.stubs.data() + one.begin;
    if (one.pairing != Pairing::kDirected || graph_.weighted()) {
      stubs_.assign(given, given + one.size());
      shuffle(std::span(stubs_).subspan(one.first_moving() - one.begin), random_, team_);
      pair_in_order(one, stubs_.data());
      return;
    }
    // Such a stub carries nothing but its node, which is half as much to shuffle.
    nodes_.resize(one.size());
    for (std::size_t i = 0; i < nodes_.size(); ++i) nodes_[i] = given[i].node;
    shuffle(std::span(nodes_), random_, team_);
    for (std::size_t i = 0; i < nodes_.size(); ++i) graph_.sources[given[i].slot] = nodes_[i];
  }

  // `stubs` are those of this class.
  void pair_in_order(const EdgeClass& one, const Stub* stubs) {
    const std::size_t links = one.links();
    if (one.pairing == Pairing::kDirected) {
      send(stubs, classes_.stubs.data() + one.begin, links);
      return;
    }
    send(stubs, stubs + links, links);
    send(stubs + links, stubs, links);
    if (classes_.deals_weights) deal_weights(one, stubs);
  }

  Graph finish() && { return std::move(graph_); }

 private:
  // Each of `from` sends an edge to the slot of the matching one of `to`.
  void send(const Stub* from, const Stub* to, std::size_t count) {
    for (std::size_t i = 0; i < count; ++i) graph_.sources[to[i].slot] = from[i].node;
    if (!graph_.weighted() || classes_.deals_weights) return;
    for (std::size_t i = 0; i < count; ++i) {
      graph_.weights[to[i].slot] = classes_.stub_weight[from[i].slot];
    }
  }

  // Hands the weights of the class's links to its new links in a random order, the same in both
  // directions.
  void deal_weights(const EdgeClass& one, const Stub* stubs) {
    weights_.resize(one.links());
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      weights_[i] = classes_.stub_weight[classes_.stubs[one.begin + i].slot];
    }
    shuffle(std::span(weights_), random_, team_);
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      graph_.weights[stubs[i].slot] = weights_[i];
      graph_.weights[stubs[weights_.size() + i].slot] = weights_[i];
    }
  }

  const EdgeClasses& classes_;
  Graph graph_;
  Random& random_;
  Team& team_;
  Buffer<Stub> stubs_;
  Buffer<NodeId> nodes_;
  Buffer<double> weights_;
};

Graph shuffled(const EdgeClasses& classes, Random& random, Team& team) {
  ClassWriter writer(classes, random, team);
  for (const EdgeClass& one : classes.classes) {
    if (one.links() == 1) break;  // it cannot change, nor can the smaller classes after it
    if (one.begin / kPerCheck != one.end / kPerCheck) team.check();
    writer.pair_at_random(one);
  }
  return std::move(writer).finish();
}

bool has_no_new_loops_or_parallels(EdgeIndex kept_loops, const Graph& graph) {
  Buffer<NodeId> last_target(graph.n_nodes(), ~NodeId{0});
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
        present_(graph_) {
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
  RowTables::Row row(NodeId node) { return present_.row(node); }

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
  RowTables present_;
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
  ClassWriter writer(classes, random, team);
  for (const EdgeClass& one : classes.classes) writer.pair_in_order(one, &chain.stubs()[one.begin]);
  return std::move(writer).finish();
}

}  // namespace dcmrank
