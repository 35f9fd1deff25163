#include "dcmrank/generate/switching.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <utility>
#include <vector>

#include "dcmrank/generate/row_sets.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kStage = 8;
constexpr std::size_t kEdgesPerCheck = std::size_t{1} << 16;

class Chain {
 public:
  Chain(Graph& graph, Team& team)
      : graph_(graph), edges_(graph.n_edges()), cells_(RowSet::kCellsPerEdge * graph.n_edges()) {
    team.run_ranges(graph.n_nodes(), kEdgesPerCheck / 16, [&](std::size_t begin, std::size_t end) {
      std::fill(cells_.data() + RowSet::kCellsPerEdge * graph.offsets[begin],
                cells_.data() + RowSet::kCellsPerEdge * graph.offsets[end], RowSet::kEmpty);
      for (auto node = static_cast<NodeId>(begin); node < end; ++node) {
        for (EdgeIndex e = graph.offsets[node]; e < graph.offsets[node + 1]; ++e) {
          edges_[e] = {graph.sources[e], node};
          row(node).insert(graph.sources[e]);
        }
      }
    });
  }

  // Gives the edges begin .. end - 1 their turn. A switch needs three dependent reads (the partner
  // edge, its row's offset, the hash cells), so each is prefetched kStage edges ahead of the next.
  void try_switches(std::size_t begin, std::size_t end, Random& random) {
    std::array<Edge*, 4 * kStage> partners;
    const auto partner = [&](std::size_t edge) -> Edge*& {
      return partners[edge % partners.size()];
    };
    const auto due = [&](std::size_t edge) { return edge - begin < end - begin; };
    for (std::size_t lead = begin; lead < end + 3 * kStage; ++lead) {
      if (due(lead)) prefetch(partner(lead) = &edges_[random.below(edges_.size())]);
      if (const std::size_t e = lead - kStage; due(e))
        prefetch(&graph_.offsets[partner(e)->target]);
      if (const std::size_t e = lead - 2 * kStage; due(e)) {
        for (const RowSet set : {row(edges_[e].target), row(partner(e)->target)}) {
          prefetch(set.home_cell(edges_[e].source));
          prefetch(set.home_cell(partner(e)->source));
        }
      }
      if (const std::size_t e = lead - 3 * kStage; due(e)) try_switch(edges_[e], *partner(e));
    }
  }

  void finish() { std::ranges::transform(edges_, graph_.sources.begin(), &Edge::source); }

 private:
  struct Edge {
    NodeId source;
    NodeId target;
  };

  RowSet row(NodeId node) {
    return {cells_.data() + RowSet::kCellsPerEdge * graph_.offsets[node],
            RowSet::kCellsPerEdge * graph_.in_degree(node)};
  }

  void try_switch(Edge& first, Edge& second) {
    if (first.source == second.target || second.source == first.target) return;
    RowSet near = row(first.target);
    RowSet far = row(second.target);
    if (near.contains(second.source) || far.contains(first.source)) return;
    near.replace(first.source, second.source);
    far.replace(second.source, first.source);
    std::swap(first.source, second.source);
  }

  Graph& graph_;
  Buffer<Edge> edges_;
  Buffer<NodeId> cells_;
};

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
  Chain chain(graph, team);
  const std::size_t half = (graph.n_edges() + 1) / 2;
  for (std::size_t round = 0; round < rounds; ++round) {
    team.report(static_cast<double>(round) / static_cast<double>(rounds));
    const std::size_t first = round % 2 == 0 ? 0 : half;
    const std::size_t count = round % 2 == 0 ? half : graph.n_edges() - half;
    team.solo().run_ranges(count, kEdgesPerCheck, [&](std::size_t begin, std::size_t end) {
      chain.try_switches(first + begin, first + end, random);
    });
  }
  chain.finish();
  toss_triangles(graph, random, team);
}

}  // namespace dcmrank
