#include "dcmrank/ranking/mesh.hpp"

#include <algorithm>
#include <array>
#include <vector>

namespace dcmrank {
namespace {

constexpr std::size_t kSampledNodes = 64;
constexpr EdgeIndex kLargestDegree = 1024;  // a mesh has no hubs, whose edges take long to search
constexpr std::size_t kLeastLevels = 32;
constexpr std::size_t kNodesPerCheck = std::size_t{1} << 14;
constexpr std::size_t kRowsPerChunk = std::size_t{1} << 13;

bool first_edge_has_reverse(const Graph& graph, std::size_t node) {
  const EdgeIndex edge = graph.offsets[node];
  const NodeId source = graph.sources[edge];
  if (graph.in_degree(source) > kLargestDegree) return false;
  for (EdgeIndex e = graph.offsets[source]; e < graph.offsets[source + 1]; ++e) {
    if (graph.sources[e] == node && (!graph.weighted() || graph.weights[e] == graph.weights[edge]))
      return true;
  }
  return false;
}

bool looks_undirected(const RankMatrix& matrix) {
  const Graph& graph = matrix.graph;
  for (std::size_t node = 0; node < graph.n_nodes(); ++node) {
    if (graph.in_degree(node) != graph.out_degree[node]) return false;
    if (graph.out_degree[node] > 0 &&
        matrix.coefficients[node] * matrix.strength(node) < 0.999 * matrix.norm) {
      return false;
    }
  }
  for (std::size_t sample = 0; sample < kSampledNodes; ++sample) {
    const std::size_t node = graph.n_nodes() * sample / kSampledNodes;
    if (graph.in_degree(node) > 0 && !first_edge_has_reverse(graph, node)) return false;
  }
  return true;
}

class LevelSearch {
 public:
  explicit LevelSearch(const Graph& graph)
      : graph_(graph), seen_(graph.n_nodes(), 0), nodes_(graph.n_nodes() + 1) {
    for (Buffer<NodeId>& colour : colours_) colour.reserve(graph.n_nodes());
  }

  // Searches from every node with edges, and gives up at the first wide level.
  bool finds_narrow_levels(Team& team) {
    for (NodeId root = 0; root < graph_.n_nodes(); ++root) {
      if (seen_[root] == 0 && graph_.in_degree(root) > 0 && !search(root, team)) return false;
    }
    return most_levels_ >= kLeastLevels;
  }

  [[nodiscard]] std::size_t widest_level() const { return widest_level_; }
  // The nodes of the even levels, and those of the odd ones.
  [[nodiscard]] const std::array<Buffer<NodeId>, 2>& colours() const { return colours_; }

 private:
  bool search(NodeId root, Team& team) {
    std::size_t next = n_found_;
    std::size_t found = next;
    nodes_[found++] = root;
    seen_[root] = 1;
    for (std::size_t levels = 1; next < found; ++levels) {
      Buffer<NodeId>& colour = colours_[levels % 2];
      colour.insert(colour.end(), nodes_.data() + next, nodes_.data() + found);
      for (const std::size_t end = found; next < end; ++next) {
        if (next % kNodesPerCheck == 0) team.check();
        for (const NodeId neighbour : graph_.in_neighbours(nodes_[next])) {
          nodes_[found] = neighbour;
          found += 1 - seen_[neighbour];
          seen_[neighbour] = 1;
        }
        if ((found - end) * kLeastLevels > graph_.n_nodes()) return false;
      }
      widest_level_ = std::max(widest_level_, found - next);
      most_levels_ = std::max(most_levels_, levels);
    }
    n_found_ = found;
    return true;
  }

  const Graph& graph_;
  Buffer<std::uint8_t> seen_;
  Buffer<NodeId> nodes_;
  std::array<Buffer<NodeId>, 2> colours_;
  std::size_t n_found_ = 0;
  std::size_t widest_level_ = 1;
  std::size_t most_levels_ = 0;
};

}  // namespace

std::optional<SweepOrder> order_as_mesh(const RankMatrix& matrix, Team& team) {
  if (matrix.norm == 0 || !matrix.has_known_flows() || !looks_undirected(matrix)) return {};
  LevelSearch search(matrix.graph);
  if (!search.finds_narrow_levels(team)) return {};
  // Over-relaxation may diverge if chunks that run at once share edges. So a chunk is longer than a
  // level, and each colour takes two waves: its even chunks, and then its odd ones.
  const std::size_t chunk_rows = std::max(kRowsPerChunk, 2 * search.widest_level());
  const std::size_t per_wave = std::max<std::size_t>(matrix.graph.n_nodes() / chunk_rows / 4, 1);
  SweepOrder order{.core = {}, .rows = RowOrder::kRedBlack};
  order.core.reserve(matrix.graph.n_nodes());
  std::vector<std::size_t> ends;
  for (const Buffer<NodeId>& colour : search.colours()) {
    const auto cut = [&](std::size_t chunk) {
      return colour.data() + colour.size() * chunk / (2 * per_wave);
    };
    for (std::size_t turn = 0; turn < 2 * per_wave; ++turn) {
      const std::size_t chunk = 2 * (turn % per_wave) + turn / per_wave;
      order.core.insert(order.core.end(), cut(chunk), cut(chunk + 1));
      ends.push_back(order.core.size());
    }
  }
  order.schedule = given_schedule(matrix.graph, order.core, ends, per_wave, team);
  order.core_weight = all_strengths(matrix, team);
  return order;
}

}  // namespace dcmrank
