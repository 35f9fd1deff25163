#include "dcmrank/generate/switching.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>
#include <vector>

#include "dcmrank/generate/edge_sets.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kEdgesAhead = 16;
constexpr std::size_t kEdgesPerCheck = std::size_t{1} << 16;

struct ChainEdge {
  NodeId source;
  NodeId target;
};

template <class EdgeSet>
class Chain {
 public:
  Chain(const Graph& graph, Team& team) : edges_(graph.n_edges()), present_(graph) {
    team.solo().run_ranges(
        graph.n_nodes(), kEdgesPerCheck / 16, [&](std::size_t begin, std::size_t end) {
          for (auto node = static_cast<NodeId>(begin); node < end; ++node) {
            for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e) {
              edges_[e] = {graph.sources[e], node};
              present_.row(node).insert(graph.sources[e]);
            }
          }
        });
  }

  // Gives the edges begin .. end - 1 their turn. A switch reads its partner, then where that one's
  // row is, and then four places in the two rows. Each is fetched some turns before the next.
  void try_switches(std::size_t begin, std::size_t end, Random& stream) {
    Random random = stream;  // a local copy can stay in registers
    std::array<ChainEdge*, 4 * kEdgesAhead> partners;
    const auto partner = [&](std::size_t edge) -> ChainEdge*& {
      return partners[edge % partners.size()];
    };
    const auto due = [&](std::size_t edge) { return edge - begin < end - begin; };
    for (std::size_t lead = begin; lead < end + 3 * kEdgesAhead; ++lead) {
      if (due(lead)) prefetch(partner(lead) = &edges_[random.below(edges_.size())]);
      if (const std::size_t e = lead - kEdgesAhead; due(e))
        present_.prefetch_row(partner(e)->target);
      if (const std::size_t e = lead - 2 * kEdgesAhead; due(e)) {
        const ChainEdge first = edges_[e];
        const ChainEdge second = *partner(e);
        for (const auto row : {present_.row(second.target), present_.row(first.target)}) {
          prefetch(row.address(first.source));
          prefetch(row.address(second.source));
        }
      }
      if (const std::size_t e = lead - 3 * kEdgesAhead; due(e)) try_switch(edges_[e], *partner(e));
    }
    stream = random;
  }

  void finish(Graph& graph) {
    std::ranges::transform(edges_, graph.sources.begin(), &ChainEdge::source);
  }

 private:
  void try_switch(ChainEdge& one, ChainEdge& other) {
    const ChainEdge first = one;
    const ChainEdge second = other;
    if (first.source == second.target || second.source == first.target) return;
    const auto first_row = present_.row(first.target);
    const auto second_row = present_.row(second.target);
    if (first_row.contains(second.source) || second_row.contains(first.source)) return;
    first_row.replace(first.source, second.source);
    second_row.replace(second.source, first.source);
    one.source = second.source;
    other.source = first.source;
  }

  Buffer<ChainEdge> edges_;
  EdgeSet present_;
};

template <class EdgeSet>
void run_chain(Graph& graph, std::size_t rounds, Random& random, Team& team) {
  Chain<EdgeSet> chain(graph, team);
  const std::size_t half = (graph.n_edges() + 1) / 2;
  for (std::size_t round = 0; round < rounds; ++round) {
    team.report(static_cast<double>(round) / static_cast<double>(rounds));
    const std::size_t first = round % 2 == 0 ? 0 : half;
    const std::size_t count = round % 2 == 0 ? half : graph.n_edges() - half;
    team.solo().run_ranges(count, kEdgesPerCheck, [&](std::size_t begin, std::size_t end) {
      chain.try_switches(first + begin, first + end, random);
    });
  }
  chain.finish(graph);
}

// Reverses the edges among three nodes, if they are exactly a cycle.
void reverse_triangle(Graph& graph, const std::vector<NodeId>& nodes) {
  std::array<NodeId*, 3> incoming{};
  NodeId node_sum = 0;
  for (std::size_t i = 0; i < 3; ++i) {
    const std::span row(graph.sources.data() + graph.offsets[nodes[i]], graph.in_degree(nodes[i]));
    for (NodeId& source : row) {
      if (std::ranges::find(nodes, source) == nodes.end()) continue;
      if (incoming[i] != nullptr) return;
      incoming[i] = &source;
    }
    if (incoming[i] == nullptr) return;
    node_sum += nodes[i];
  }
  if (*incoming[0] == *incoming[1] || *incoming[1] == *incoming[2] || *incoming[0] == *incoming[2])
    return;
  // Each node's new source is the third one.
  for (std::size_t i = 0; i < 3; ++i) *incoming[i] = node_sum - nodes[i] - *incoming[i];
}

void toss_triangles(Graph& graph, Random& random, Team& team) {
  std::map<std::pair<EdgeIndex, EdgeIndex>, std::vector<NodeId>> by_degrees;
  for (NodeId node = 0; node < graph.n_nodes(); ++node) {
    if (node % kEdgesPerCheck == 0) team.check();
    if (graph.in_degree(node) == 0 || graph.out_degree[node] == 0) continue;
    std::vector<NodeId>& alike = by_degrees[{graph.in_degree(node), graph.out_degree[node]}];
    if (alike.size() <= 3) alike.push_back(node);
  }
  for (const auto& [degrees, nodes] : by_degrees) {
    if (nodes.size() == 3 && random.below(2) == 0) reverse_triangle(graph, nodes);
  }
}

}  // namespace

void switch_edges(Graph& graph, std::size_t rounds, StreamKey key, Team& team) {
  if (graph.n_edges() == 0 || rounds == 0) return;
  Random random(key);
  const auto run = BitMatrix::suits(graph) ? run_chain<BitMatrix> : run_chain<RowTables>;
  run(graph, rounds, random, team);
  toss_triangles(graph, random, team);
}

}  // namespace dcmrank
