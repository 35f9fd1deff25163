#include "dcmrank/explain/ring_search.hpp"

#include <algorithm>
#include <bit>
#include <numeric>
#include <utility>

#include "dcmrank/base/platform.hpp"
#include "dcmrank/graph/components.hpp"

namespace dcmrank {
namespace {

// So few units are no community, even where they are much of a tiny graph.
constexpr std::size_t kAlwaysARing = 8;
// A larger set is a community unless it keeps this many times its share of all units.
constexpr double kRingOverCommunity = 3;
// The share of its ordered pairs that must be linked for a set to grow as a clique.
constexpr double kLinkedInClique = 0.5;
// Sums of the same flows in another order differ by far less than this.
constexpr double kRoundedDown = 1 - 1e-9;
constexpr std::size_t kTiesPerLine = 64 / sizeof(Tie);
constexpr NodeId kValuesPerBlock = 64;  // four cache lines

// The first place of the largest value. Each block's maximum takes a few vector instructions.
// The values must be followed by zeros up to the end of a block.
DCMRANK_VECTORIZED NodeId place_of_largest(const std::int32_t* values, NodeId size) {
  std::int32_t largest = values[0];
  NodeId place = 0;
  for (NodeId first = 0; first < size; first += kValuesPerBlock) {
    std::int32_t in_block = 0;
    for (const std::int32_t value : std::span(values + first, kValuesPerBlock))
      in_block = std::max(in_block, value);
    place = in_block > largest ? first : place;
    largest = std::max(largest, in_block);
  }
  while (values[place] != largest) ++place;
  return place;
}

}  // namespace

Grower::Grower(const TieGraph& graph, const RingLimits& limits)
    : graph_(graph), limits_(limits), entries_(graph.units.size()) {
  for (NodeId unit = 0; unit < entries_.size(); ++unit) {
    const auto ties = graph.ties_of(unit);
    entries_[unit] = {graph.units[unit].received, graph.units[unit].passed, ties.data(),
                      static_cast<NodeId>(ties.size())};
  }
}

void Grower::make_room(std::size_t n_more) {
  met_.resize(std::max(met_.size(), n_met_ + n_more + kValuesPerBlock));
  attachment_.resize(met_.size());
}

// Whether a neighbour is new cannot be predicted, so the loop has no branch on that.
std::size_t Grower::spread(NodeId member) {
  const std::span ties(entries_[member].ties, entries_[member].n_ties);
  for (std::size_t at = 0; at < ties.size(); at += kTiesPerLine) prefetch(&ties[at]);
  for (const Tie& tie : ties) prefetch(&entries_[tie.other]);
  make_room(ties.size());
  NodeId n_met = n_met_;
  std::size_t n_linked = 0;
  for (const Tie& tie : ties) {
    Entry& other = entries_[tie.other];
    const NodeId at = other.place = std::min(other.place, n_met);
    n_met += at == n_met ? 1 : 0;
    Neighbour& next = met_[at];
    next.unit = tie.other;
    next.from_set += tie.out;
    next.to_set += tie.back;
    if (next.joined) [[unlikely]] {
      n_linked += (tie.out > 0 ? 1 : 0) + (tie.back > 0 ? 1 : 0);
      continue;
    }
    const auto attachment =
        static_cast<float>(next.from_set / other.received + next.to_set / other.passed);
    attachment_[at] =
        std::bit_cast<std::int32_t>(attachment) * static_cast<std::int32_t>(next.from_set > 0);
  }
  n_met_ = n_met;
  return n_linked;
}

std::vector<NodeId> Grower::grow(std::span<const NodeId> start,
                                 std::span<const std::int64_t> taken) {
  std::vector<NodeId> set;
  double inside = 0;
  double passed = 0;
  double n_linked = 0;  // ordered pairs of units
  const auto join = [&](NodeId place) {
    const NodeId unit = met_[place].unit;
    inside += met_[place].from_set + met_[place].to_set + graph_.units[unit].inside;
    passed += graph_.units[unit].passed;
    met_[place].joined = true;
    attachment_[place] = 0;
    set.push_back(unit);
    n_linked += static_cast<double>(spread(unit));
  };
  for (const NodeId unit : start) {
    make_room(1);
    NodeId& place = entries_[unit].place;
    if (place == kNoPlace) met_[place = n_met_++].unit = unit;
    join(place);
  }
  // The slowest growth worth following is that of a clique of the largest allowed size, whose
  // retained share rises by this much with each unit.
  const double pace = limits_.least_score / static_cast<double>(limits_.max_units);
  const auto may_grow = [&] {
    const auto size = static_cast<double>(set.size());
    const bool is_clique = n_linked >= kLinkedInClique * size * (size - 1);
    if (is_clique && set.size() < limits_.max_clique) return true;
    return set.size() < limits_.max_units && inside >= passed * pace * (size - 2);
  };
  while (may_grow()) {
    const NodeId best = place_of_largest(attachment_.data(), n_met_);
    if (attachment_[best] == 0) break;
    if (taken[met_[best].unit] < 0) {
      join(best);
    } else {
      attachment_[best] = 0;
    }
  }
  for (NodeId at = 0; at < n_met_; ++at) entries_[met_[at].unit].place = kNoPlace;
  std::fill_n(met_.begin(), n_met_, Neighbour{});
  std::fill_n(attachment_.begin(), std::exchange(n_met_, 0), 0);
  return set;
}

std::vector<std::vector<NodeId>> Peeler::strong_parts(std::span<const NodeId> set) {
  std::vector<EdgeIndex> offsets{0};
  offsets.reserve(set.size() + 1);
  Buffer<NodeId> targets(set.size() * set.size());
  EdgeIndex n_links = 0;
  for (const NodeId from : set) {
    // Every pair is written, and one without flow is overwritten by the next: no branch.
    for (NodeId to = 0; to < set.size(); ++to) {
      targets[n_links] = to;
      n_links += flow(from, set[to]) > 0 ? 1 : 0;
    }
    offsets.push_back(n_links);
  }
  const std::vector<NodeId> component = strong_components(offsets, targets, team_);
  std::vector<std::vector<NodeId>> parts(set.size());
  for (std::size_t at = 0; at < set.size(); ++at) parts[component[at]].push_back(set[at]);
  std::erase_if(parts, [&](const std::vector<NodeId>& part) {
    return part.empty() || (part.size() == 1 && flow(part[0], part[0]) == 0);
  });
  return parts;
}

// Removes, one at a time, the unit that brings the least flow inside for what it passes on.
Candidate Peeler::best_subset(std::vector<NodeId> set) {
  const auto unit = [&](NodeId at) -> const Unit& { return graph_.units[units_[at]]; };
  std::vector<double> brought(units_.size());
  Unit total;
  for (const NodeId at : set) {
    for (const NodeId to : set) {
      total.inside += flow(at, to);
      brought[at] += flow(at, to);
      if (to != at) brought[to] += flow(at, to);
    }
    total.passed += unit(at).passed;
    total.in_links += unit(at).in_links;
    total.n_nodes += unit(at).n_nodes;
  }
  double best_score = 0;
  std::size_t best_size = 0;
  for (std::size_t size = set.size(); size > 0; --size) {
    const double score = (total.inside / total.passed - total.in_links) / (1 - total.in_links);
    const bool is_small = total.n_nodes <= graph_.units.size() / 2 && total.in_links < 1;
    const double share = static_cast<double>(size) / static_cast<double>(graph_.units.size());
    const bool is_community =
        size > kAlwaysARing && total.inside / total.passed < kRingOverCommunity * share;
    if (is_small && !is_community && score > best_score) {
      best_score = score;
      best_size = size;
    }
    const auto weakest = std::min_element(set.begin(), set.begin() + size, [&](NodeId a, NodeId b) {
      return brought[a] * unit(b).passed < brought[b] * unit(a).passed;
    });
    const NodeId gone = *weakest;
    std::swap(*weakest, set[size - 1]);
    total.inside -= brought[gone];
    total.passed -= unit(gone).passed;
    total.in_links -= unit(gone).in_links;
    total.n_nodes -= unit(gone).n_nodes;
    for (const NodeId at : std::span(set).first(size - 1)) {
      brought[at] -= flow(at, gone) + flow(gone, at);
    }
  }
  set.resize(best_size);
  return {std::move(set), best_score};
}

std::vector<Candidate> Peeler::rings_among(std::span<const NodeId> units) {
  const std::size_t size = units.size();
  units_ = units;
  flows_.assign(size * size, 0);
  kept_.resize(size);
  for (NodeId at = 0; at < size; ++at) place_[units[at]] = at;
  for (NodeId at = 0; at < size; ++at) {
    kept_[at] = flows_[at * size + at] = graph_.units[units[at]].inside;
    for (const Tie& tie : graph_.ties_of(units[at])) {
      if (place_[tie.other] == kNoPlace) continue;
      flows_[at * size + place_[tie.other]] = tie.out;
      kept_[at] += tie.out;
    }
  }
  for (const NodeId unit : units) place_[unit] = kNoPlace;

  // A set retains no larger a share than its best member does, and scores no more than that.
  bool may_hold_ring = false;
  for (NodeId at = 0; at < size; ++at)
    may_hold_ring |=
        kept_[at] >= kRoundedDown * limits_.least_score * graph_.units[units[at]].passed;
  if (!may_hold_ring) return {};

  std::vector<NodeId> all(size);
  std::iota(all.begin(), all.end(), 0);
  std::vector<Candidate> rings;
  std::vector<std::vector<NodeId>> pending = strong_parts(all);
  while (!pending.empty()) {
    const std::size_t whole = pending.back().size();
    Candidate best = best_subset(std::move(pending.back()));
    pending.pop_back();
    if (best.score < limits_.least_score) continue;
    if (best.units.size() < whole) {
      // Peeling may have cut the set in two.
      for (auto& part : strong_parts(best.units)) pending.push_back(std::move(part));
      continue;
    }
    for (NodeId& at : best.units) at = units[at];
    rings.push_back(std::move(best));
  }
  return rings;
}

}  // namespace dcmrank
