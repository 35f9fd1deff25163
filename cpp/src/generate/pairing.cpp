#include "dcmrank/generate/pairing.hpp"

#include <algorithm>
#include <array>
#include <bit>
#include <numeric>
#include <vector>

#include "dcmrank/generate/shuffle.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kMostBuckets = 1024;
constexpr std::size_t kLabelBits = 10;
constexpr std::size_t kLabelsPerWord = 64 / kLabelBits;
constexpr std::size_t kStubsPerChunk = 256 * kLabelsPerWord;

enum Stream : std::uint8_t { kLabels, kOrder };

// Calls action(index, bucket) for `count` stubs. The same stream gives the same buckets again.
template <class Action>
void draw_buckets(std::size_t count, std::size_t n_buckets, Random& random, Action action) {
  Random local = random;
  const std::size_t mask = n_buckets - 1;
  std::size_t index = 0;
  for (; index + kLabelsPerWord <= count; index += kLabelsPerWord) {
    const std::uint64_t word = local.bits();
    for (std::size_t slot = 0; slot < kLabelsPerWord; ++slot) {
      action(index + slot, (word >> (slot * kLabelBits)) & mask);
    }
  }
  for (; index < count; ++index) action(index, local.bits() & mask);
  random = local;
}

// For each block of `block` consecutive stubs, a StubOwners that starts at its first stub.
std::vector<StubOwners> block_starts(std::span<const EdgeIndex> degrees, std::size_t block) {
  std::vector<StubOwners> starts;
  EdgeIndex until_next = 0;
  for (std::size_t node = 0; node < degrees.size(); until_next -= degrees[node++]) {
    for (; until_next < degrees[node]; until_next += static_cast<EdgeIndex>(block)) {
      starts.emplace_back(degrees, node, until_next);
    }
  }
  return starts;
}

// Sends each stub to a random bucket. Returns where each bucket begins, and where the last one
// ends.
std::vector<std::size_t> scatter(std::span<const EdgeIndex> degrees, std::span<NodeId> stubs,
                                 std::size_t stubs_per_bucket, StreamKey key, Team& team) {
  const std::size_t n_buckets =
      std::min(std::bit_ceil(Team::range_count(stubs.size(), stubs_per_bucket)), kMostBuckets);
  const std::size_t block = std::max(2 * stubs_per_bucket, n_buckets * (stubs_per_bucket >> 6));
  const std::size_t n_blocks = Team::range_count(stubs.size(), block);
  std::vector<std::size_t> places(n_buckets * n_blocks + 1, 0);
  std::vector<StubOwners> starts;
  team.run(n_blocks + 1, [&](std::size_t task) {
    if (task == 0) {
      starts = block_starts(degrees, block);
      return;
    }
    const std::size_t index = task - 1;
    Random random(substream(key, index));
    std::array<std::uint32_t, kMostBuckets> counts{};
    draw_buckets(std::min(block, stubs.size() - index * block), n_buckets, random,
                 [&](std::size_t, std::size_t bucket) { ++counts[bucket]; });
    for (std::size_t bucket = 0; bucket < n_buckets; ++bucket) {
      places[bucket * n_blocks + index + 1] = counts[bucket];
    }
  });
  std::partial_sum(places.begin(), places.end(), places.begin());

  team.run_ranges(stubs.size(), block, [&](std::size_t begin, std::size_t end) {
    const std::size_t index = begin / block;
    Random random(substream(key, index));
    std::array<NodeId*, kMostBuckets> next;
    for (std::size_t bucket = 0; bucket < n_buckets; ++bucket) {
      next[bucket] = stubs.data() + places[bucket * n_blocks + index];
    }
    std::array<NodeId, kStubsPerChunk> owners;
    for (; begin < end; begin += kStubsPerChunk) {
      const std::size_t count = std::min(kStubsPerChunk, end - begin);
      starts[index].fill({owners.data(), count});
      draw_buckets(count, n_buckets, random,
                   [&](std::size_t stub, std::size_t bucket) { *next[bucket]++ = owners[stub]; });
    }
  });

  std::vector<std::size_t> bounds(n_buckets + 1);
  for (std::size_t bucket = 0; bucket <= n_buckets; ++bucket)
    bounds[bucket] = places[bucket * n_blocks];
  return bounds;
}

}  // namespace

Graph pair_stubs(Degrees degrees, StreamKey key, Team& team, std::size_t stubs_per_bucket) {
  Graph graph = unpaired_graph(degrees, team);
  const std::span<NodeId> stubs = graph.sources;
  std::vector<std::size_t> bounds{0, stubs.size()};
  if (stubs.size() <= 2 * stubs_per_bucket) {
    list_stubs(degrees.out, stubs, team);
  } else {
    bounds = scatter(degrees.out, stubs, stubs_per_bucket, substream(key, kLabels), team);
  }
  team.run(bounds.size() - 1, [&](std::size_t bucket) {
    Random random(substream(substream(key, kOrder), bucket));
    shuffle(stubs.first(bounds[bucket + 1]).subspan(bounds[bucket]), random, team);
  });
  return graph;
}

}  // namespace dcmrank
