#include "dcmrank/ranking/tiles.hpp"

#include <algorithm>
#include <numeric>
#include <vector>

#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

// Below this the ranks fit in a last-level cache of usual size, and plain reads are faster.
constexpr std::size_t kLeastNodes = 4'000'000;
constexpr std::size_t kLeastEdgesPerTile = 64;
constexpr std::size_t kSampledEdges = 1024;
// Each wave reads all ranks once more. With fewer, more edges read old values and take memory.
constexpr std::size_t kWaves = 8;
constexpr std::size_t kEdgesPerCheck = std::size_t{1} << 22;
constexpr std::size_t kEdgesAtOnce = 8;
constexpr std::size_t kCacheLine = 64;
// Loops are added to a sum beyond those of the block, which nothing reads.
constexpr std::uint16_t kNoTarget = kTargetsPerBlock;

// A crawl or a mesh numbers neighbours alike, and then plain reads hit the cache at any size.
bool most_edges_are_long(const Graph& graph) {
  std::size_t n_long = 0;
  for (std::size_t sample = 0; sample < kSampledEdges; ++sample) {
    const auto edge = static_cast<EdgeIndex>(graph.n_edges() / kSampledEdges * sample);
    const auto target = std::ranges::upper_bound(graph.offsets, edge) - graph.offsets.begin() - 1;
    const auto length = static_cast<std::size_t>(std::abs(target - graph.sources[edge]));
    n_long += length > 4 * kSourcesPerBlock ? 1 : 0;
  }
  return 2 * n_long > kSampledEdges;
}

template <class Value>
void prefetch_run(const Value* first, std::size_t count) {
  for (std::size_t i = 0; i < count; i += kCacheLine / sizeof(Value)) prefetch(first + i);
}

}  // namespace

bool suits_tiles(const Graph& graph) {
  const std::size_t n_tiles = Team::range_count(graph.n_nodes(), kSourcesPerBlock) *
                              Team::range_count(graph.n_nodes(), kTargetsPerBlock);
  return graph.n_nodes() >= kLeastNodes && graph.n_edges() >= kLeastEdgesPerTile * n_tiles &&
         most_edges_are_long(graph);
}

Schedule tile_schedule(const Graph& graph) {
  Schedule schedule;
  for (std::size_t node = 0; node < graph.n_nodes(); node += kTargetsPerBlock) {
    schedule.chunks.push_back({node, std::min(graph.n_nodes(), node + kTargetsPerBlock),
                               static_cast<std::size_t>(graph.offsets[node])});
  }
  schedule.chunks_per_wave = Team::range_count(schedule.chunks.size(), kWaves);
  schedule.n_edges = graph.n_edges();
  return schedule;
}

template <class Real>
Tiles<Real>::Tiles(const Graph& graph, const Schedule& schedule, std::span<double> loop_weights,
                   Team& team)
    : n_nodes_(graph.n_nodes()),
      n_source_blocks_(Team::range_count(n_nodes_, kSourcesPerBlock)),
      starts_(schedule.chunks.size() * n_source_blocks_ + 1),
      sources_(graph.n_edges()),
      targets_(graph.n_edges()),
      weights_(graph.weights.size()) {
  const std::size_t n_blocks = schedule.chunks.size();
  starts_.back() = graph.n_edges();
  team.run_ranges(n_blocks, 1, [&](std::size_t block, std::size_t) {
    sort_block(graph, schedule.chunks[block], loop_weights, team);
  });
  for (std::size_t first = 0; first < n_blocks; first += schedule.chunks_per_wave) {
    const std::size_t end = std::min(n_blocks, first + schedule.chunks_per_wave);
    most_edges_in_wave_ = std::max(most_edges_in_wave_, first_edge(end, 0) - first_edge(first, 0));
  }
}

// A counting sort of the edges into one target block, by the block of their source.
template <class Real>
void Tiles<Real>::sort_block(const Graph& graph, const Chunk& chunk, std::span<double> loop_weights,
                             Team& team) {
  const NodeId* from = graph.sources.data();
  const auto end_edge = static_cast<std::size_t>(graph.offsets[chunk.end]);
  std::vector<std::size_t> places(n_source_blocks_, 0);
  for (std::size_t first = chunk.first_edge; first < end_edge; first += kEdgesPerCheck) {
    team.check();
    const std::size_t end = std::min(end_edge, first + kEdgesPerCheck);
    for (std::size_t e = first; e < end; ++e) ++places[from[e] / kSourcesPerBlock];
  }
  std::exclusive_scan(places.begin(), places.end(), places.begin(), chunk.first_edge);
  std::ranges::copy(places, starts_.data() + chunk.begin / kTargetsPerBlock * n_source_blocks_);

  const bool weighted = graph.weighted();
  for (std::size_t node = chunk.begin, e = chunk.first_edge; node < chunk.end; ++node) {
    if (node % 1024 == 0) team.check();
    loop_weights[node] = 0;
    for (const auto end = static_cast<std::size_t>(graph.offsets[node + 1]); e < end; ++e) {
      const std::size_t place = places[from[e] / kSourcesPerBlock]++;
      sources_[place] = static_cast<std::uint16_t>(from[e] % kSourcesPerBlock);
      targets_[place] = static_cast<std::uint16_t>(node - chunk.begin);
      if (weighted) weights_[place] = static_cast<Real>(graph.weights[e]);
      if (from[e] == node) [[unlikely]] {
        targets_[place] = kNoTarget;
        loop_weights[node] += weighted ? graph.weights[e] : 1;
      }
    }
  }
}

template <class Real>
void Tiles<Real>::spread(std::size_t first, std::size_t count, const Real* passed, Real* carried,
                         Team& team) const {
  const std::size_t wave_start = first_edge(first, 0);
  team.run_ranges(n_source_blocks_, 1, [&](std::size_t from, std::size_t) {
    const Real* values = passed + from * kSourcesPerBlock;
    prefetch_run(values, std::min(kSourcesPerBlock, n_nodes_ - from * kSourcesPerBlock));
    for (std::size_t to = first; to < first + count; ++to) {
      const std::size_t begin = first_edge(to, from);
      const std::size_t size = first_edge(to, from + 1) - begin;
      // The next tile is far away, where the processor would not look by itself.
      const std::size_t next = first_edge(std::min(to + 1, first + count - 1), from);
      const std::uint16_t* sources = sources_.data() + begin;
      Real* written = carried + (begin - wave_start);
      const std::size_t ahead = std::min(size, first_edge(first + count, 0) - next);
      constexpr std::size_t kStep = kCacheLine / sizeof(Real);
      std::size_t e = 0;
      for (; e + kStep <= ahead; e += kStep) {
        prefetch(sources_.data() + next + e);
        prefetch(carried + (next - wave_start) + e);
        for (std::size_t i = e; i < e + kStep; ++i) written[i] = values[sources[i]];
      }
      for (; e < size; ++e) written[e] = values[sources[e]];
    }
  });
}

template <class Real>
Buffer<double> Tiles<Real>::collect(std::size_t first, std::size_t block,
                                    const Real* carried) const {
  Buffer<double> sums(kTargetsPerBlock + 1, 0.0);
  const std::size_t begin = first_edge(block, 0);
  const std::size_t size = first_edge(block + 1, 0) - begin;
  const Real* values = carried + (begin - first_edge(first, 0));
  const std::uint16_t* targets = targets_.data() + begin;
  const auto add_all = [&](const auto& flow) {
    std::size_t e = 0;
    for (; e + kEdgesAtOnce <= size; e += kEdgesAtOnce) {
      const auto places = read_together<kEdgesAtOnce>(targets + e);
      for (std::size_t i = 0; i < kEdgesAtOnce; ++i) sums[places[i]] += flow(e + i);
    }
    for (; e < size; ++e) sums[targets[e]] += flow(e);
  };
  if (weights_.empty()) {
    add_all([&](std::size_t e) { return values[e]; });
  } else {
    add_all([&](std::size_t e) { return values[e] * weights_[begin + e]; });
  }
  return sums;
}

template class Tiles<float>;
template class Tiles<double>;

}  // namespace dcmrank
