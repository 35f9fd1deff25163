#include "dcmrank/ranking/layout.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kRowsPerTask = std::size_t{1} << 15;
constexpr std::size_t kWorkPerRow = 6;  // in edges
constexpr std::size_t kWorkPerChunk = std::size_t{1} << 16;
constexpr std::size_t kLeastChunksPerWave = 4;
// With more waves more edges read fresh values, and threads wait for each other more often.
constexpr std::size_t kMostWaves = 8;
constexpr std::size_t kRowsAhead = 6;

template <class Real>
void cut_chunks(Layout<Real>& layout, std::size_t n_edges, bool sequential) {
  const std::size_t work = n_edges + kWorkPerRow * layout.n_rows();
  std::size_t n_chunks = work / kWorkPerChunk + 1;
  if (!sequential && n_chunks >= kLeastChunksPerWave) {
    const std::size_t groups = n_chunks / kLeastChunksPerWave;
    const std::size_t n_waves = std::min(groups, kMostWaves);
    layout.chunks_per_wave = groups / n_waves * kLeastChunksPerWave;
    n_chunks = n_waves * layout.chunks_per_wave;
  }
  std::size_t row = 0;
  std::size_t edge = 0;
  for (std::size_t chunk = 1; chunk <= n_chunks; ++chunk) {
    const std::size_t begin = row;
    const std::size_t first_edge = edge;
    const std::size_t limit = chunk == n_chunks ? work : work / n_chunks * chunk;
    while (edge + kWorkPerRow * row < limit) edge += layout.lengths[row++];
    layout.chunks.push_back({begin, row, first_edge});
  }
}

template <class Real>
void copy_rows(const RankMatrix& matrix, std::span<const NodeId> nodes, const NodeId* row_of,
               std::size_t chunk_index, Layout<Real>& layout) {
  const Graph& graph = matrix.graph;
  const Chunk chunk = layout.chunks[chunk_index];
  const auto n_rows = static_cast<std::uint32_t>(nodes.size());
  const auto chunk_begin = static_cast<std::uint32_t>(chunk.begin);
  const auto wave_begin = static_cast<std::uint32_t>(
      layout.chunks[chunk_index - chunk_index % layout.chunks_per_wave].begin);

  // The reads that miss the cache come in a loop of their own, where nothing holds them up.
  std::uint32_t* slots = layout.slots.data() + chunk.first_edge;
  for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
    const NodeId later = nodes[std::min(row + kRowsAhead, chunk.end - 1)];
    prefetch(graph.sources.data() + graph.offsets[later]);
    for (const NodeId source : graph.in_neighbours(nodes[row])) *slots++ = row_of[source];
  }

  std::size_t edge = chunk.first_edge;
  for (auto row = chunk_begin; row < chunk.end; ++row) {
    const std::uint32_t length = layout.lengths[row];
    slots = layout.slots.data() + edge;
    std::uint32_t n_loops = 0;
    for (std::uint32_t e = 0; e < length; ++e) {
      const std::uint32_t source = slots[e];
      const bool fresh = (source < wave_begin) | (source - chunk_begin < row - chunk_begin);
      n_loops += source == row ? 1 : 0;
      slots[e] = source == row ? 2 * n_rows : source + (fresh ? 0 : n_rows);
    }
    double loop_weight = n_loops;
    if (graph.weighted()) {
      const double* weights = graph.weights.data() + graph.offsets[nodes[row]];
      loop_weight = 0;
      for (std::uint32_t e = 0; e < length; ++e)
        layout.weights[edge + e] = static_cast<Real>(weights[e]);
      for (std::uint32_t e = 0; n_loops > 0 && e < length; ++e) {
        if (slots[e] == 2 * n_rows) loop_weight += weights[e];
      }
    }
    const double coefficient = matrix.coefficients[nodes[row]];
    const double loop_factor = 1 / (1 - coefficient * loop_weight);
    layout.loop_factors[row] = static_cast<Real>(loop_factor);
    layout.gains[row] = static_cast<Real>(coefficient * loop_factor);
    edge += length;
  }
}

}  // namespace

template <class Real>
Layout<Real> make_layout(const RankMatrix& matrix, const SweepOrder& order, Team& team) {
  const Graph& graph = matrix.graph;
  const std::size_t n_rows = order.core.size();
  Layout<Real> layout;
  layout.lengths.resize(n_rows);
  Buffer<NodeId> row_of(graph.n_nodes());
  std::vector<std::size_t> edges(Team::range_count(n_rows, kRowsPerTask));
  team.run_ranges(n_rows, kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    std::size_t total = 0;
    for (std::size_t row = begin; row < end; ++row) {
      const EdgeIndex length = graph.in_degree(order.core[row]);
      if (length > std::numeric_limits<std::uint32_t>::max()) {
        throw LimitError(
            "a node has over 4,294,967,295 in-edges; merge parallel edges into weights");
      }
      total += layout.lengths[row] = static_cast<std::uint32_t>(length);
      row_of[order.core[row]] = static_cast<NodeId>(row);
    }
    edges[begin / kRowsPerTask] = total;
  });
  const std::size_t n_edges = std::reduce(edges.begin(), edges.end());

  cut_chunks(layout, n_edges, order.sequential);
  layout.loop_factors.resize(n_rows);
  layout.gains.resize(n_rows);
  layout.slots.resize(n_edges);
  layout.weights.resize(graph.weighted() ? n_edges : 0);
  team.run(layout.chunks.size(),
           [&](std::size_t chunk) { copy_rows(matrix, order.core, row_of.data(), chunk, layout); });
  return layout;
}

template Layout<float> make_layout(const RankMatrix&, const SweepOrder&, Team&);
template Layout<double> make_layout(const RankMatrix&, const SweepOrder&, Team&);

}  // namespace dcmrank
