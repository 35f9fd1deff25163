#include "dcmrank/explain/ties.hpp"

#include <algorithm>
#include <functional>
#include <numeric>
#include <utility>

#include "dcmrank/explain/senders.hpp"
#include "dcmrank/graph/components.hpp"

namespace dcmrank {
namespace {

constexpr NodeId kNone = ~NodeId{0};

constexpr NodeId kNodesPerCheck = 1 << 14;

struct Sender {
  double per_weight;
  double passed = 0;  // in a unit's centre, by the whole unit
  NodeId unit;
  NodeId component;
  // First the number of its edges that become ties. Then, in a unit's centre, the unit's next
  // place.
  EdgeIndex ties = 0;
};

// The edges that carry rank, by target. One of weight 0, or out of a node without rank, joins
// nothing.
struct Links {
  Buffer<EdgeIndex> offsets;
  Buffer<NodeId> sources;

  [[nodiscard]] std::span<const NodeId> into(NodeId node) const {
    return {sources.data() + offsets[node], sources.data() + offsets[node + 1]};
  }
};

Links links_with_flow(const Graph& graph, const Buffer<Sender>& senders, Team& team) {
  Links links{Buffer<EdgeIndex>(graph.n_nodes() + 1, 0), Buffer<NodeId>(graph.n_edges())};
  EdgeIndex n_links = 0;
  for_each_flow(graph, senders, team, [&](NodeId source, NodeId target, double) {
    links.sources[n_links++] = source;
    links.offsets[target + 1] = n_links;
  });
  // A node without links ends where the one before it does.
  std::partial_sum(links.offsets.begin(), links.offsets.end(), links.offsets.begin(),
                   std::ranges::max);
  return links;
}

std::vector<NodeId> merge_helpers(const Links& links, Team& team) {
  const std::size_t n_nodes = links.offsets.size() - 1;
  // Without a branch to mispredict: a node has one target if its least is its greatest.
  Buffer<std::pair<NodeId, NodeId>> targets(n_nodes, {kNone, 0});
  for (NodeId target = 0; target < n_nodes; ++target) {
    if (target % kNodesPerCheck == 0) team.check();
    for (const NodeId source : links.into(target)) {
      if (source != target) targets[source] = {std::min(targets[source].first, target), target};
    }
  }
  std::vector<NodeId> unit_of(n_nodes);
  std::iota(unit_of.begin(), unit_of.end(), 0);
  for (NodeId node = 0; node < n_nodes; ++node) {
    if (node % kNodesPerCheck == 0) team.check();
    const auto [centre, greatest] = targets[node];
    // In a pair each is the other's helper, and only one of them is merged.
    if (centre != greatest || unit_of[centre] != centre) continue;
    const auto sources = links.into(node);
    if (std::ranges::find(sources, centre) != sources.end()) unit_of[node] = centre;
  }
  return unit_of;
}

// Sums the ties between the same two units, and keeps each unit's strongest.
void condense(TieGraph& graph, std::size_t most_ties, Team& team) {
  const auto strength = [&](const Tie& tie) {
    // A ring is reached along out-edges, so ties with one come before all others.
    const Unit& other = graph.units[tie.other];
    return (tie.out > 0 ? 1 + tie.out / other.received : 0) + tie.back / other.passed;
  };
  struct Ranked {
    std::pair<double, NodeId> strength;
    Tie tie;
  };
  std::vector<Ranked> ranked;
  std::vector<NodeId> place(graph.units.size(), kNone);
  std::vector<Tie> row;
  EdgeIndex written = 0;
  for (NodeId unit = 0; unit < graph.units.size(); ++unit) {
    if (unit % kNodesPerCheck == 0) team.check();
    // A new neighbour takes the first free place, whose flows are 0: there is no branch.
    row.assign(graph.ties_of(unit).size(), {kNone, 0, 0});
    NodeId n_others = 0;
    for (const Tie& tie : graph.ties_of(unit)) {
      const NodeId at = place[tie.other] = std::min(place[tie.other], n_others);
      n_others += at == n_others ? 1 : 0;
      row[at] = {tie.other, row[at].out + tie.out, row[at].back + tie.back};
    }
    row.resize(n_others);
    for (const Tie& tie : row) place[tie.other] = kNone;
    if (row.size() > most_ties) {
      ranked.clear();
      for (const Tie& tie : row) ranked.push_back({{strength(tie), tie.other}, tie});
      const auto weak = ranked.begin() + static_cast<std::ptrdiff_t>(most_ties);
      std::ranges::nth_element(ranked, weak, std::greater(), &Ranked::strength);
      std::ranges::sort(ranked.begin(), weak, std::greater(), &Ranked::strength);
      row.resize(most_ties);
      std::ranges::transform(ranked.begin(), weak, row.begin(), &Ranked::tie);
    }
    graph.offsets[unit] = written;
    std::copy(row.begin(), row.end(), graph.ties.begin() + written);
    written += static_cast<EdgeIndex>(row.size());
  }
  graph.offsets.back() = written;
}

// Sums the flows of each unit, finds the components that leak, and makes room for the ties.
void measure_units(const Graph& network, Buffer<Sender>& senders, TieGraph& graph, Team& team) {
  const std::size_t n_nodes = senders.size();
  // Flows that stay in their component mark one more entry, which spares a branch.
  graph.leaks.resize(n_nodes + 1);
  for_each_flow(network, senders, team, [&](NodeId source, NodeId target, double flow) {
    Sender& from = senders[source];
    const NodeId to = graph.unit_of[target];
    const bool stays = from.component == graph.component[target];
    senders[from.unit].passed += flow;
    graph.units[to].received += flow;
    if (from.unit == to) {
      graph.units[to].inside += flow;
      return;
    }
    from.ties += stays ? 1 : 0;
    graph.offsets[to + 1] += stays ? 1 : 0;
    graph.leaks[stays ? n_nodes : from.component] = 1;
  });
  graph.leaks.pop_back();
  const auto n_edges = static_cast<double>(std::max<std::size_t>(network.n_edges(), 1));
  for (NodeId node = 0; node < n_nodes; ++node) {
    Unit& unit = graph.units[graph.unit_of[node]];
    ++unit.n_nodes;
    unit.in_links += static_cast<double>(network.in_degree(node)) / n_edges;
    graph.units[node].passed = senders[node].passed;
    graph.offsets[graph.unit_of[node] + 1] += senders[node].ties;
  }
  std::partial_sum(graph.offsets.begin(), graph.offsets.end(), graph.offsets.begin());
}

// Each edge between two units of one component gives a tie to both.
void list_ties(const Graph& network, Buffer<Sender>& senders, TieGraph& graph, Team& team) {
  graph.ties.resize(graph.offsets.back());
  for (NodeId unit = 0; unit < senders.size(); ++unit) senders[unit].ties = graph.offsets[unit];
  for_each_flow(network, senders, team, [&](NodeId source, NodeId target, double flow) {
    const NodeId from = senders[source].unit;
    const NodeId to = graph.unit_of[target];
    if (from == to || senders[source].component != graph.component[target]) return;
    graph.ties[senders[from].ties++] = {to, static_cast<float>(flow), 0};
    graph.ties[senders[to].ties++] = {from, 0, static_cast<float>(flow)};
  });
}

}  // namespace

TieGraph tie_graph(const Flows& flows, std::size_t most_ties, Team& team) {
  const std::size_t n_nodes = flows.graph.n_nodes();
  Buffer<Sender> senders = senders_of<Sender>(flows);
  Links links = links_with_flow(flows.graph, senders, team);
  TieGraph graph{merge_helpers(links, team),
                 strong_components(links.offsets, links.sources, team),
                 {},
                 Buffer<Unit>(n_nodes),
                 Buffer<EdgeIndex>(n_nodes + 1, 0),
                 {}};
  links = {};
  for (NodeId node = 0; node < n_nodes; ++node) {
    senders[node].unit = graph.unit_of[node];
    senders[node].component = graph.component[node];
  }
  measure_units(flows.graph, senders, graph, team);
  list_ties(flows.graph, senders, graph, team);
  condense(graph, most_ties, team);
  return graph;
}

}  // namespace dcmrank
