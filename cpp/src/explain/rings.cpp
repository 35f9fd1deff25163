#include "dcmrank/explain/rings.hpp"

#include <algorithm>
#include <functional>
#include <numeric>

#include "dcmrank/explain/cartels.hpp"
#include "dcmrank/explain/ring_search.hpp"
#include "dcmrank/explain/senders.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kTiesPerMember = 2;
constexpr std::size_t kNodesPerCheck = 1 << 14;

class RingFinder {
 public:
  RingFinder(const TieGraph& graph, const RingLimits& limits, Team& team)
      : graph_(graph),
        limits_(limits),
        team_(team),
        grower_(graph, limits),
        peeler_(graph, limits, team),
        ring_of_(graph.units.size(), -1) {}

  // Takes the small components that nothing leaves. The whole graph is not a ring.
  void take_traps() {
    const std::size_t n_nodes = graph_.units.size();
    std::vector<NodeId> n_units(n_nodes);
    std::vector<NodeId> n_members(n_nodes);
    for (NodeId unit = 0; unit < n_nodes; ++unit) {
      n_units[graph_.component[unit]] += graph_.units[unit].n_nodes > 0;
      ++n_members[graph_.component[unit]];
    }
    std::vector<std::int64_t> ring_of_component(n_nodes, -1);
    for (NodeId unit = 0; unit < n_nodes; ++unit) {
      const NodeId component = graph_.component[unit];
      if (graph_.units[unit].passed == 0 || graph_.leaks[component] != 0) continue;
      if (n_units[component] > limits_.largest() || n_members[component] == n_nodes) continue;
      if (ring_of_component[component] < 0) ring_of_component[component] = n_rings_++;
      ring_of_[unit] = ring_of_component[component];
    }
  }

  void take_cartels() {
    for (const Candidate& cartel : find_cartels(graph_, limits_.max_units, ring_of_, team_)) {
      for (const NodeId unit : cartel.units) ring_of_[unit] = n_rings_;
      ++n_rings_;
    }
  }

  // Some member of a ring sends at least the ring's retained share of its own flow into the ring,
  // so a search starts only from units that could do so. To save work, a unit is skipped if an
  // earlier neighbourhood already held half of the flow that it could keep.
  void take_leaking_rings() {
    std::vector<double> could_keep(graph_.units.size());
    std::vector<char> allowed(graph_.units.size(), limits_.starts.empty() ? 1 : 0);
    for (const std::int64_t node : limits_.starts) allowed[graph_.unit_of[node]] = 1;
    std::vector<NodeId> starts;
    for (NodeId unit = 0; unit < graph_.units.size(); ++unit) {
      if (unit % kNodesPerCheck == 0) team_.check();
      could_keep[unit] = most_kept(unit);
      if (allowed[unit] != 0 &&
          could_keep[unit] > limits_.least_score * graph_.units[unit].passed) {
        starts.push_back(unit);
      }
    }
    std::stable_sort(starts.begin(), starts.end(), [&](NodeId a, NodeId b) {
      return graph_.units[a].passed > graph_.units[b].passed;
    });
    std::vector<char> seen(graph_.units.size());
    for (const NodeId& start : starts) {
      if (seen[start] != 0 || ring_of_[start] >= 0) continue;
      team_.check();
      const std::vector<NodeId> near = grower_.grow({&start, 1}, ring_of_);
      std::vector<Candidate> rings = peeler_.rings_among(near);
      for (std::size_t at = 0; at < near.size(); ++at) {
        if (2 * peeler_.kept()[at] >= could_keep[near[at]]) seen[near[at]] = 1;
      }
      for (Candidate& ring : rings) take(std::move(ring));
    }
  }

  [[nodiscard]] std::int64_t n_rings() const { return n_rings_; }
  [[nodiscard]] std::int64_t ring_of(NodeId node) const { return ring_of_[graph_.unit_of[node]]; }

 private:
  // The most flow that a unit could send to the members of a ring.
  double most_kept(NodeId unit) {
    outflows_.clear();
    for (const Tie& tie : graph_.ties_of(unit)) outflows_.push_back(tie.out);
    if (outflows_.size() >= limits_.largest()) {
      const auto last = outflows_.begin() + static_cast<std::ptrdiff_t>(limits_.largest() - 1);
      std::ranges::nth_element(outflows_, last, std::greater());
      outflows_.resize(limits_.largest() - 1);
    }
    return std::accumulate(outflows_.begin(), outflows_.end(), graph_.units[unit].inside);
  }

  // A search that began elsewhere may have met only a part of the ring, so it is grown once more.
  void take(Candidate ring) {
    if (std::ranges::any_of(ring.units, [&](NodeId unit) { return ring_of_[unit] >= 0; })) return;
    const std::vector<NodeId> near = grower_.grow(ring.units, ring_of_);
    if (near.size() > ring.units.size()) {
      for (Candidate& other : peeler_.rings_among(near)) {
        const bool overlaps =
            std::ranges::find_first_of(other.units, ring.units) != other.units.end();
        if (overlaps && other.score > ring.score) ring = std::move(other);
      }
    }
    for (const NodeId unit : ring.units) ring_of_[unit] = n_rings_;
    ++n_rings_;
  }

  const TieGraph& graph_;
  RingLimits limits_;
  Team& team_;
  Grower grower_;
  Peeler peeler_;
  std::vector<std::int64_t> ring_of_;  // by unit
  std::int64_t n_rings_ = 0;
  std::vector<float> outflows_;
};

// An amount on the edges other than loops, summed for each ring.
class RingSums {
 public:
  explicit RingSums(std::size_t n_rings) : inside_(n_rings), sent_(n_rings), received_(n_rings) {}

  void add(std::int64_t from, std::int64_t to, double amount) {
    total_ += amount;
    if (from >= 0) sent_[from] += amount;
    if (to >= 0) received_[to] += amount;
    if (from >= 0 && from == to) inside_[from] += amount;
  }
  [[nodiscard]] double inside(std::size_t ring) const { return inside_[ring]; }
  [[nodiscard]] double by_chance(std::size_t ring) const {
    return sent_[ring] * received_[ring] / total_;
  }

 private:
  std::vector<double> inside_, sent_, received_;
  double total_ = 0;
};

// Its links and their flow leave out loops.
struct RingSender {
  double per_weight;
  std::int64_t ring;
  double links = 0;
  double flow = 0;
};

// Fills in the flows, the lift and the links of each ring.
void judge(const Flows& flows, RingSet& rings, Team& team) {
  Buffer<RingSender> senders = senders_of<RingSender>(flows);
  for (NodeId node = 0; node < senders.size(); ++node) senders[node].ring = rings.ring_of[node];
  RingSums of_flow(rings.inside.size());
  for_each_flow(flows.graph, senders, team, [&](NodeId source, NodeId target, double flow) {
    RingSender& from = senders[source];
    const std::int64_t to = rings.ring_of[target];
    if (from.ring >= 0) (from.ring == to ? rings.inside : rings.leaving)[from.ring] += flow;
    if (source == target) return;
    from.links += 1;
    from.flow += flow;
    of_flow.add(from.ring, to, flow);
  });
  RingSums of_links(rings.inside.size());
  for_each_flow(flows.graph, senders, team, [&](NodeId source, NodeId target, double flow) {
    const RingSender& from = senders[source];
    if (source != target)
      of_links.add(from.ring, rings.ring_of[target], flow / from.flow * from.links);
  });
  for (std::size_t ring = 0; ring < rings.inside.size(); ++ring) {
    if (of_links.inside(ring) == 0) continue;
    rings.lift[ring] = of_flow.inside(ring) / of_flow.by_chance(ring);
    rings.links[ring] = of_links.inside(ring);
    rings.links_by_chance[ring] = of_links.by_chance(ring);
  }
}

}  // namespace

RingSet find_rings(const Flows& flows, const RingLimits& limits, Team& team) {
  flows.validate();
  require(limits.max_units > 0 && limits.least_score > 0, "the limits of a ring must be positive");
  const BufferReuse reuse;  // each stage has its own records of the nodes
  const TieGraph graph =
      tie_graph(flows, std::max(kTiesPerMember * limits.max_units, limits.max_clique), team);
  RingFinder finder(graph, limits, team);
  finder.take_traps();
  if (limits.by_lift) finder.take_cartels();
  finder.take_leaking_rings();

  const std::size_t n_nodes = flows.graph.n_nodes();
  const std::vector<double> zeros(finder.n_rings());
  RingSet rings{std::vector<std::int64_t>(n_nodes), zeros, zeros, zeros, zeros, zeros};
  for (NodeId node = 0; node < n_nodes; ++node) rings.ring_of[node] = finder.ring_of(node);
  if (finder.n_rings() > 0) judge(flows, rings, team);
  return rings;
}

}  // namespace dcmrank
