#include "dcmrank/sharp/scores.hpp"

#include <algorithm>
#include <deque>
#include <numeric>
#include <optional>
#include <vector>

#include "dcmrank/base/radix_sort.hpp"
#include "dcmrank/base/random.hpp"
#include "dcmrank/sharp/fitted_tail.hpp"
#include "dcmrank/sharp/returns.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kClassesPerTask = 128;
constexpr std::size_t kLargestBulk = 4096;  // null ranks that a class's quantiles are read from
constexpr std::size_t kEdgesPerCheck = std::size_t{1} << 18;

// The outbound stubs of one member of each class of nodes, which stands for all members.
struct ClassStubs {
  ClassStubs(const TailModel& model, const NodeClasses& classes, Team& team)
      : starts(classes.size() + 1, 0), fixed_shares(classes.size(), 0.0) {
    const Graph& graph = model.graph;
    Buffer<std::int64_t> class_of(graph.n_nodes(), -1);
    for (std::size_t c = 0; c < classes.size(); ++c) {
      class_of[classes.member(c)] = static_cast<std::int64_t>(c);
      starts[c + 1] = starts[c] + graph.out_degree[classes.member(c)];
    }
    Buffer<float> chances;
    std::vector<bool> two_way(graph.n_edges(), false);
    if (const EdgeClasses* sorted = model.edge_classes; sorted != nullptr) {
      chances = sorted->loop_chances();
      for (const EdgeClass& one : sorted->classes) {
        if (one.pairing == Pairing::kDirected) continue;
        sorted->for_each_edge(one, [&](Slot slot, Slot) { two_way[slot] = true; });
      }
    }
    stubs.resize(starts.back());
    Buffer<EdgeIndex> next = starts;
    for (std::size_t e = 0; e < graph.n_edges(); ++e) {
      if (e % kEdgesPerCheck == 0) team.check();
      const NodeId source = graph.sources[e];
      if (class_of[source] < 0) continue;
      const double share = model.coefficients[source] * (graph.weighted() ? graph.weights[e] : 1);
      const float chance = chances.empty() ? static_cast<float>(graph.in_degree(source)) /
                                                 static_cast<float>(graph.n_edges())
                                           : chances[e];
      stubs[next[class_of[source]]++] = {static_cast<float>(share), chance, two_way[e]};
      if (!model.pool_of_slot.empty() && model.pool_of_slot[e] == kNoPool) {
        fixed_shares[class_of[source]] += share;
      }
    }
  }

  std::span<OutboundStub> of(std::size_t c) {
    return {stubs.data() + starts[c], stubs.data() + starts[c + 1]};
  }

  Buffer<EdgeIndex> starts;
  Buffer<OutboundStub> stubs;
  Buffer<double> fixed_shares;  // by class: the share of rank that its kept loops return
};

class Scorer {
 public:
  Scorer(const TailModel& model, const NodeClasses& classes, const NullSample& sample, Team& team)
      : model_(model),
        classes_(classes),
        sample_(sample),
        stubs_(model, classes, team),
        returns_(model.graph, model.coefficients, model.new_loops),
        scores_{Buffer<double>(2 * classes.nodes.size(), 1.0),
                Buffer<double>(2 * sample.anchor_starts.back(), 1.0)} {
    for (std::vector<FlowAtom>& law : flow_laws(model.pools)) pools_.emplace_back(std::move(law));
  }

  // Classes that draw from the same pools come together, so that they share one law of the sum.
  TailScores run(Team& team) && {
    std::vector<std::pair<std::uint64_t, std::size_t>> order(classes_.size());
    for (std::size_t c = 0; c < order.size(); ++c) order[c] = {hash_of_draws(c), c};
    std::ranges::sort(order);
    team.run_ranges(order.size(), kClassesPerTask, [&](std::size_t begin, std::size_t end) {
      std::optional<SumLaw> sum;
      for (std::size_t index = begin; index < end; ++index) {
        team.check();
        std::vector<Draws> draws = draws_of(order[index].second);
        if (draws.empty()) continue;
        if (!sum || sum->terms() != draws) sum.emplace(std::move(draws));
        score_class(order[index].second, *sum);
      }
    });
    return std::move(scores_);
  }

 private:
  // The pool that each in-edge of a member draws from; empty if there is only one pool.
  [[nodiscard]] std::span<const std::int16_t> pools_of(std::size_t c) const {
    const auto node = static_cast<std::size_t>(classes_.member(c));
    if (model_.pool_of_slot.empty()) return {};
    return model_.pool_of_slot.subspan(model_.graph.offsets[node], model_.graph.in_degree(node));
  }

  [[nodiscard]] std::uint64_t hash_of_draws(std::size_t c) const {
    auto hash = static_cast<std::uint64_t>(model_.graph.in_degree(classes_.member(c)));
    for (const std::int16_t pool : pools_of(c)) hash += substream(0, pool + 1);
    return hash;
  }

  [[nodiscard]] std::vector<Draws> draws_of(std::size_t c) const {
    const EdgeIndex in_degree = model_.graph.in_degree(classes_.member(c));
    if (model_.pool_of_slot.empty() && in_degree > 0) return {{&pools_.front(), in_degree}};
    std::vector<std::int16_t> sorted(pools_of(c).begin(), pools_of(c).end());
    std::ranges::sort(sorted);
    std::vector<Draws> draws;
    for (const std::int16_t pool : sorted) {
      if (pool == kNoPool) continue;
      if (draws.empty() || draws.back().pool != &pools_[pool]) draws.push_back({&pools_[pool], 0});
      ++draws.back().count;
    }
    return draws;
  }

  void score_class(std::size_t c, SumLaw& sum) {
    const std::size_t n_places = classes_.nodes.size();
    const std::size_t replicates = sample_.ranks.size() / n_places;
    const auto first = static_cast<std::size_t>(classes_.starts[c]);
    const auto end = static_cast<std::size_t>(classes_.starts[c + 1]);
    const auto ranks = sample_.ranks.subspan(first * replicates, (end - first) * replicates);
    const std::vector<float> bulk = radix_sorted(ranks.first(std::min(ranks.size(), kLargestBulk)));

    RankLaw law{sum, {}, model_.personalization[classes_.member(c)], 0};
    for (const Draws& term : sum.terms()) law.in_degree += static_cast<double>(term.count);
    law.returns = returns_.of(stubs_.of(c), law.in_degree);
    double passed_on = 0;
    for (const OutboundStub& stub : stubs_.of(c)) passed_on += stub.share;
    for (ReturnAtom& atom : law.returns) {
      atom.share = std::min({atom.share + stubs_.fixed_shares[c], passed_on, 1 - 1e-6});
    }

    const auto first_anchor = static_cast<std::size_t>(sample_.anchor_starts[c]);
    const auto n_anchors = static_cast<std::size_t>(sample_.anchor_starts[c + 1]) - first_anchor;
    for (const Side side : {Side::kHigh, Side::kLow}) {
      const FittedTail tail(law, side, bulk, ranks, n_anchors);
      const auto half = static_cast<std::size_t>(side);
      double* extremes = &scores_.extremes[half * scores_.extremes.size() / 2 + first_anchor];
      for (const float rank : tail.extremes()) *extremes++ = tail.score(rank);
      // A tie counts against significance, so the less extreme end of its range is scored.
      const auto bounds = side == Side::kHigh ? classes_.lower : classes_.upper;
      for (std::size_t place = first; place < end; ++place) {
        if (tail.is_beyond_anchor(bounds[place])) {
          scores_.observed[half * n_places + place] = tail.score(bounds[place]);
        }
      }
    }
  }

  const TailModel& model_;
  const NodeClasses& classes_;
  const NullSample& sample_;
  ClassStubs stubs_;
  ReturnLaws returns_;
  std::deque<FlowPool> pools_;
  TailScores scores_;
};

}  // namespace

TailScores tail_scores(const TailModel& model, const NodeClasses& classes, const NullSample& sample,
                       Team& team) {
  return Scorer(model, classes, sample, team).run(team);
}

}  // namespace dcmrank
