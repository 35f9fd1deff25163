#include "dcmrank/ranking/clashes.hpp"

#include <algorithm>
#include <limits>
#include <vector>

namespace dcmrank {
namespace {

constexpr EdgeIndex kFewOutEdges = 4;
constexpr std::uint16_t kNoChunk = std::numeric_limits<std::uint16_t>::max();
constexpr std::size_t kRowsPerLastWave = std::size_t{1} << 18;
constexpr std::size_t kSampledNodes = 512;
constexpr std::size_t kLeastSampledPairs = 3;
// A hub is seldom in a nearly closed set, and its edges would take long to search.
constexpr EdgeIndex kLongestRow = 32;

bool has_few_edges_and_a_mutual_one(const Graph& graph, NodeId node) {
  const auto is_mutual = [&](NodeId other) {
    return other != node && graph.in_degree(other) <= kLongestRow &&
           std::ranges::count(graph.in_neighbours(other), node) > 0;
  };
  return graph.out_degree[node] <= kFewOutEdges && graph.in_degree(node) <= kLongestRow &&
         std::ranges::any_of(graph.in_neighbours(node), is_mutual);
}

// Marks the nodes with few out-edges, of which one leads into another chunk of their own wave.
Buffer<std::uint8_t> find_clashes(const Graph& graph, const Buffer<NodeId>& rows,
                                  const Schedule& schedule, Team& team) {
  const std::size_t n_chunks = schedule.chunks.size();
  const auto rows_of = [&](std::size_t chunk) {
    return std::span(rows).first(schedule.chunks[chunk].end).subspan(schedule.chunks[chunk].begin);
  };
  Buffer<std::uint16_t> chunk_of(graph.n_nodes());
  team.run(n_chunks, [&](std::size_t chunk) {
    for (const NodeId node : rows_of(chunk))
      chunk_of[node] =
          graph.out_degree[node] <= kFewOutEdges ? static_cast<std::uint16_t>(chunk) : kNoChunk;
  });
  std::vector<std::vector<NodeId>> found(n_chunks);
  team.run(n_chunks, [&](std::size_t chunk) {
    const std::size_t per_wave = schedule.chunks_per_wave;
    const std::size_t first = chunk - chunk % per_wave;
    std::vector<NodeId> sources;
    for (const NodeId node : rows_of(chunk)) {
      for (const NodeId source : graph.in_neighbours(node)) {
        const std::size_t other = chunk_of[source];
        if ((other - first < per_wave) & (other != chunk)) sources.push_back(source);
      }
    }
    found[chunk] = std::move(sources);
  });
  Buffer<std::uint8_t> clashes(graph.n_nodes(), 0);
  for (const std::vector<NodeId>& sources : found) {
    for (const NodeId source : sources) clashes[source] = 1;
  }
  return clashes;
}

}  // namespace

bool has_tight_pairs(const Graph& graph) {
  std::size_t n_pairs = 0;
  for (std::size_t sample = 0; sample < kSampledNodes; ++sample) {
    const auto node = static_cast<NodeId>(graph.n_nodes() * sample / kSampledNodes);
    n_pairs += has_few_edges_and_a_mutual_one(graph, node) ? 1 : 0;
  }
  return n_pairs >= kLeastSampledPairs;
}

void defer_clashes(const Graph& graph, Buffer<NodeId>& rows, Schedule& schedule, Team& team) {
  if (schedule.chunks_per_wave == 1 || schedule.chunks.size() >= kNoChunk ||
      !has_tight_pairs(graph))
    return;
  const Buffer<std::uint8_t> clashes = find_clashes(graph, rows, schedule, team);
  std::vector<NodeId> deferred;
  std::vector<std::size_t> ends;
  std::size_t kept = 0;
  for (const Chunk& chunk : schedule.chunks) {
    team.check();
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      if (clashes[rows[row]] == 0) {
        rows[kept++] = rows[row];
      } else {
        deferred.push_back(rows[row]);
      }
    }
    ends.push_back(kept);
  }
  std::ranges::copy(deferred, rows.data() + kept);
  // A chunk of many rows is too long a task, so there may be several last waves.
  while (kept < rows.size()) {
    kept = std::min(kept + kRowsPerLastWave, rows.size());
    ends.insert(ends.end(), schedule.chunks_per_wave, kept);
  }
  schedule = given_schedule(graph, rows, ends, schedule.chunks_per_wave, team);
}

}  // namespace dcmrank
