#include "dcmrank/ranking/schedule.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kRowsPerTask = std::size_t{1} << 15;
constexpr std::size_t kWorkPerRow = 6;  // in edges
constexpr std::size_t kWorkPerChunk = std::size_t{1} << 16;
constexpr std::size_t kLeastChunksPerWave = 4;
// With more waves more edges read fresh values, and threads wait for each other more often.
constexpr std::size_t kMostWaves = 8;

void measure_rows(const Graph& graph, const Buffer<NodeId>& rows, Schedule& schedule, Team& team) {
  schedule.lengths.resize(rows.size());
  std::vector<std::size_t> edges(Team::range_count(rows.size(), kRowsPerTask));
  team.run_ranges(rows.size(), kRowsPerTask, [&](std::size_t begin, std::size_t end) {
    std::size_t total = 0;
    for (std::size_t row = begin; row < end; ++row) {
      const EdgeIndex length = graph.in_degree(rows[row]);
      if (length > std::numeric_limits<std::uint32_t>::max()) {
        throw LimitError(
            "a node has over 4,294,967,295 in-edges; merge parallel edges into weights");
      }
      total += schedule.lengths[row] = static_cast<std::uint32_t>(length);
    }
    edges[begin / kRowsPerTask] = total;
  });
  schedule.n_edges = std::reduce(edges.begin(), edges.end());
}

// Consecutive chunks of equal work, and one more that marks the end.
std::vector<Chunk> cut(const Schedule& schedule, std::size_t work, std::size_t n_chunks) {
  std::vector<Chunk> chunks;
  std::size_t row = 0;
  std::size_t edge = 0;
  for (std::size_t chunk = 1; chunk <= n_chunks; ++chunk) {
    chunks.push_back({row, row, edge});
    const std::size_t limit = chunk == n_chunks ? work : work / n_chunks * chunk;
    while (edge + kWorkPerRow * row < limit) edge += schedule.lengths[row++];
    chunks.back().end = row;
  }
  chunks.push_back({row, row, edge});
  return chunks;
}

}  // namespace

Schedule make_schedule(const Graph& graph, Buffer<NodeId>& rows, bool sequential, Team& team) {
  Schedule schedule;
  measure_rows(graph, rows, schedule, team);
  const std::size_t work = schedule.n_edges + kWorkPerRow * rows.size();
  const std::size_t wanted = work / kWorkPerChunk + 1;
  if (sequential || wanted < 2 * kLeastChunksPerWave) {
    schedule.chunks = cut(schedule, work, wanted);
    schedule.chunks.pop_back();
    return schedule;
  }
  const std::size_t n_waves = std::min(wanted / kLeastChunksPerWave, kMostWaves);
  schedule.chunks_per_wave = wanted / kLeastChunksPerWave / n_waves * kLeastChunksPerWave;
  const std::vector<Chunk> natural = cut(schedule, work, n_waves * schedule.chunks_per_wave);

  // Neighbouring chunks go to successive waves. In a crawled graph they are tightly linked, and
  // two that ran at once could not use each other's fresh values.
  const auto origin = [&](std::size_t chunk) {
    return chunk / schedule.chunks_per_wave + chunk % schedule.chunks_per_wave * n_waves;
  };
  for (std::size_t chunk = 0, row = 0, edge = 0; chunk + 1 < natural.size(); ++chunk) {
    const Chunk from = natural[origin(chunk)];
    schedule.chunks.push_back({row, row + from.end - from.begin, edge});
    row += from.end - from.begin;
    edge += natural[origin(chunk) + 1].first_edge - from.first_edge;
  }
  Buffer<NodeId> moved_rows(rows.size());
  Buffer<std::uint32_t> moved_lengths(rows.size());
  team.run(schedule.chunks.size(), [&](std::size_t chunk) {
    const Chunk from = natural[origin(chunk)];
    const std::size_t to = schedule.chunks[chunk].begin;
    std::copy_n(rows.data() + from.begin, from.end - from.begin, moved_rows.data() + to);
    std::copy_n(schedule.lengths.data() + from.begin, from.end - from.begin,
                moved_lengths.data() + to);
  });
  rows.swap(moved_rows);
  schedule.lengths.swap(moved_lengths);
  return schedule;
}

Schedule given_schedule(const Graph& graph, const Buffer<NodeId>& rows,
                        std::span<const std::size_t> ends, std::size_t chunks_per_wave,
                        Team& team) {
  Schedule schedule;
  measure_rows(graph, rows, schedule, team);
  schedule.chunks_per_wave = chunks_per_wave;
  std::size_t row = 0;
  std::size_t edge = 0;
  for (const std::size_t end : ends) {
    schedule.chunks.push_back({row, end, edge});
    for (; row < end; ++row) edge += schedule.lengths[row];
  }
  return schedule;
}

}  // namespace dcmrank
