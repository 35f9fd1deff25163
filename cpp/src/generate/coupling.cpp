#include "dcmrank/generate/coupling.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/generate/shuffle.hpp"
#include "dcmrank/generate/stubs.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kPerCheck = std::size_t{1} << 16;

enum Stream : std::uint8_t { kExploration, kTree };

enum class Label : std::uint8_t { kOutsideGraph = 1, kUnpaired = 2, kPaired = 3 };

struct Draw {
  NodeId node;
  Label label;
  double weight;
};

// Paired stubs are moved to the front of `stubs_`, so a stub's position there and its node's state
// give its label.
class Exploration {
 public:
  Exploration(const SequenceView& sequence, StreamKey key, Team& team)
      : graph(unpaired_graph({sequence.in_degree, sequence.out_degree}, team)),
        team_(team),
        random_(key),
        stubs_(graph.n_edges()),
        weights_(sequence.stub_weights.begin(), sequence.stub_weights.end()),
        state_(graph.n_nodes(), kOutside) {
    root = static_cast<NodeId>(random_.below(graph.n_nodes()));
    list_stubs(sequence.out_degree, stubs_, team);
    graph.weights.resize(weights_.size());
  }

  // Explores from the root for as long as some node in the queue has a twin in the tree.
  void explore(const CouplingPlan& plan) {
    std::vector<Visit> queue{{root, 0, true}};
    state_[root] = kAttached;
    for (std::size_t next = 0, twins_waiting = 1; twins_waiting > 0; ++next) {
      const Visit visit = queue[next];
      if (plan.stop_exploring_early && tau && visit.generation >= plan.generations) return;
      twins_waiting -= visit.has_twin ? 1 : 0;
      for (EdgeIndex e = graph.offsets[visit.node]; e < graph.offsets[visit.node + 1]; ++e) {
        const Draw first = pair(e);
        if (first.label != Label::kOutsideGraph && !tau) tau = visit.generation;
        if (visit.has_twin && visit.generation < plan.generations) twin_draws.push_back(first);
        if (state_[graph.sources[e]] != kOutside) continue;
        const bool has_twin = visit.has_twin && first.label == Label::kOutsideGraph;
        state_[graph.sources[e]] = kAttached;
        queue.push_back({graph.sources[e], visit.generation + 1, has_twin});
        twins_waiting += has_twin ? 1 : 0;
      }
      state_[visit.node] = kExplored;
    }
  }

  // The tree has no part in the other pairs, so their order does not matter.
  void pair_the_rest() {
    if (weights_.empty()) shuffle(std::span(stubs_).subspan(paired_), random_, team_);
    for (std::size_t node = 0; node < graph.n_nodes(); ++node) {
      if (node % kPerCheck == 0) team_.check();
      if (state_[node] == kExplored) continue;
      for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e) {
        if (weights_.empty()) {
          graph.sources[e] = stubs_[paired_++];
        } else {
          pair(e);
        }
      }
    }
  }

  // An offspring for a tree node without a twin. It is marked as paired so that it gets no twin
  // either.
  Draw draw_independently(Random& random) const {
    return at(random.below(stubs_.size()), Label::kPaired);
  }

  Graph graph;
  NodeId root = 0;
  BreakTime tau;
  std::vector<Draw> twin_draws;  // in the order in which the tree needs them

 private:
  enum State : std::uint8_t { kOutside, kAttached, kExplored };
  struct Visit {
    NodeId node;
    NodeId generation;
    bool has_twin;
  };

  [[nodiscard]] Draw at(std::size_t place, Label label) const {
    return {stubs_[place], label, weights_.empty() ? 1 : weights_[place]};
  }

  // Pairs one inbound stub, and returns its first draw.
  Draw pair(EdgeIndex edge) {
    if (paired_ % kPerCheck == 0) team_.check();
    std::size_t place = random_.below(stubs_.size());
    const Draw first = at(place, place < paired_                     ? Label::kPaired
                                 : state_[stubs_[place]] == kOutside ? Label::kOutsideGraph
                                                                     : Label::kUnpaired);
    if (first.label == Label::kPaired) place = paired_ + random_.below(stubs_.size() - paired_);
    std::swap(stubs_[paired_], stubs_[place]);
    graph.sources[edge] = stubs_[paired_];
    if (!weights_.empty()) {
      std::swap(weights_[paired_], weights_[place]);
      graph.weights[edge] = weights_[paired_];
    }
    ++paired_;
    return first;
  }

  Team& team_;
  Random random_;
  Buffer<NodeId> stubs_;
  Buffer<double> weights_;
  std::vector<State> state_;
  std::size_t paired_ = 0;
};

ThornyTree grow_tree(const Exploration& exploration, const CouplingPlan& plan, Random random,
                     Team& team) {
  const Graph& graph = exploration.graph;
  ThornyTree tree{{-1}, {0}, {exploration.root}, Buffer<double>(graph.weighted() ? 1 : 0, 1.0)};
  std::vector<bool> has_twin{true};
  auto twin_draw = exploration.twin_draws.begin();
  for (std::size_t begin = 0, generation = 1; generation <= plan.generations; ++generation) {
    const std::size_t end = tree.node.size();
    if (begin == end) break;
    auto size = static_cast<double>(end);
    for (std::size_t i = begin; i < end; ++i)
      size += static_cast<double>(graph.in_degree(tree.node[i]));
    if (size > plan.max_tree_nodes) {
      refuse(
          "the coupled tree has %.3g nodes by generation %.0f, over the limit of %.3g; "
          "use fewer generations",
          size, generation, plan.max_tree_nodes);
    }
    for (; begin < end; ++begin) {
      for (EdgeIndex stubs = graph.in_degree(tree.node[begin]); stubs > 0; --stubs) {
        if (tree.node.size() % kPerCheck == 0) team.check();
        const Draw draw = has_twin[begin] ? *twin_draw++ : exploration.draw_independently(random);
        tree.parent.push_back(static_cast<std::int64_t>(begin));
        tree.generation.push_back(static_cast<std::int64_t>(generation));
        tree.node.push_back(draw.node);
        if (graph.weighted()) tree.stub_weight.push_back(draw.weight);
        has_twin.push_back(draw.label == Label::kOutsideGraph);
      }
    }
  }
  return tree;
}

}  // namespace

Coupling couple(const SequenceView& sequence, const CouplingPlan& plan, StreamKey key, Team& team) {
  Exploration exploration(sequence, substream(key, kExploration), team);
  exploration.explore(plan);
  exploration.pair_the_rest();
  ThornyTree tree = grow_tree(exploration, plan, Random(substream(key, kTree)), team);
  return {std::move(exploration.graph), std::move(tree), exploration.tau};
}

double tree_rank(const ThornyTree& tree, const SequenceView& sequence, std::size_t generations,
                 double start, Team& team) {
  Buffer<double> inflow(tree.node.size(), 0.0);
  for (std::size_t i = tree.node.size() - 1;; --i) {
    if (i % kPerCheck == 0) team.check();
    const bool last = std::cmp_equal(tree.generation[i], generations);
    const double rank = last ? start : sequence.personalization[tree.node[i]] + inflow[i];
    if (i == 0) return rank;
    const double weight = tree.stub_weight.empty() ? 1 : tree.stub_weight[i];
    inflow[tree.parent[i]] += sequence.coefficients[tree.node[i]] * weight * rank;
  }
}

// Labels 2 and 3 are together the stubs of nodes already in the graph.
BreakTime draw_break_time(const SequenceView& sequence, StreamKey key, Team& team) {
  Buffer<EdgeIndex> ends(sequence.n_nodes());
  std::partial_sum(sequence.out_degree.begin(), sequence.out_degree.end(), ends.begin());
  Random random(key);
  std::vector<bool> attached(ends.size());
  std::vector<std::size_t> current{random.below(ends.size())};
  attached[current[0]] = true;
  for (std::size_t generation = 0; !current.empty(); ++generation) {
    team.check();
    std::vector<std::size_t> next;
    for (const std::size_t node : current) {
      for (EdgeIndex stubs = sequence.in_degree[node]; stubs > 0; --stubs) {
        const auto stub = static_cast<EdgeIndex>(random.below(ends.back()));
        next.push_back(std::ranges::upper_bound(ends, stub) - ends.begin());
        if (attached[next.back()]) return generation;
        attached[next.back()] = true;
      }
    }
    current = std::move(next);
  }
  return std::nullopt;
}

}  // namespace dcmrank
