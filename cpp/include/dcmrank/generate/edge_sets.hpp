// Two ways to tell whether an edge exists, for the switching chains. Both give exact answers, so
// the choice changes no graph. A probe of an ordinary hash table ends in a branch that cannot be
// predicted, and these avoid that.
//
// Each starts empty, with room for the in-degrees of a graph. row(target) is a view of that node's
// sources, and the target must have an in-edge.
#pragma once

#include <algorithm>
#include <array>
#include <bit>
#include <cstdint>

#if defined(__SSE2__)
#include <emmintrin.h>
#endif

#include "dcmrank/base/platform.hpp"
#include "dcmrank/graph/graph.hpp"

namespace dcmrank {

// One bit for each pair of nodes.
class BitMatrix {
 public:
  struct Row {
    std::uint64_t* words;

    [[nodiscard]] const void* address(NodeId source) const { return &words[source / 64]; }
    [[nodiscard]] bool contains(NodeId source) const {
      return ((words[source / 64] >> (source % 64)) & 1) != 0;
    }
    void insert(NodeId source) const { words[source / 64] |= std::uint64_t{1} << (source % 64); }
    void replace(NodeId before, NodeId after) const {
      words[before / 64] ^= std::uint64_t{1} << (before % 64);
      insert(after);
    }
  };

  // While it is small enough for the cache, and clearing it costs less than a few rounds.
  static bool suits(const Graph& graph) {
    const std::size_t n_nodes = graph.n_nodes();
    return n_nodes <= kMostNodes && n_nodes * n_nodes <= kMostBitsPerEdge * graph.n_edges();
  }

  explicit BitMatrix(const Graph& graph)
      : words_per_row_(graph.n_nodes() / 64 + 1), words_(graph.n_nodes() * words_per_row_, 0) {}

  void prefetch_row(NodeId /*target*/) const {}
  [[nodiscard]] Row row(NodeId target) { return {&words_[target * words_per_row_]}; }

 private:
  static constexpr std::size_t kMostNodes = 12'000;
  static constexpr std::size_t kMostBitsPerEdge = 4096;

  std::size_t words_per_row_;
  Buffer<std::uint64_t> words_;
};

// A hash table for each target. Of the two edges of a switch one is next in turn, so only the
// other's table has to come from memory. All sources in a bucket are compared at once, and a search
// goes on only from a bucket that has overflowed, which few do.
class RowTables {
  static constexpr std::size_t kSlots = 7;
  // At this mean, one bucket in 900 overflows.
  static constexpr std::size_t kEdgesPerBucket = 2;
  static constexpr NodeId kEmpty = ~NodeId{0};

  struct alignas(32) Bucket {
    std::array<NodeId, kSlots> sources;
    std::int32_t overflows;  // the sources that found it full and went on

    // A bit for each slot that holds the source.
    [[nodiscard]] unsigned matches(NodeId source) const {
#if defined(__SSE2__)
      const auto* halves = reinterpret_cast<const __m128i*>(this);
      const __m128i wanted = _mm_set1_epi32(static_cast<int>(source));
      const __m128i equal =
          _mm_packs_epi32(_mm_cmpeq_epi32(halves[0], wanted), _mm_cmpeq_epi32(halves[1], wanted));
      return static_cast<unsigned>(_mm_movemask_epi8(_mm_packs_epi16(equal, equal))) &
             ((1U << kSlots) - 1);
#else
      unsigned found = 0;
      for (unsigned slot = 0; slot < kSlots; ++slot)
        found |= (sources[slot] == source ? 1U : 0U) << slot;
      return found;
#endif
    }
  };

 public:
  class Row {
   public:
    Row(Bucket* buckets, std::size_t size) : buckets_(buckets), size_(size) {}

    [[nodiscard]] const void* address(NodeId source) const { return home(source); }
    [[nodiscard]] bool contains(NodeId source) const {
      Bucket* const first = home(source);
      for (Bucket* bucket = first; bucket->matches(source) == 0;) {
        if (bucket->overflows == 0) [[likely]] {
          return false;
        }
        bucket = next(bucket);
        if (bucket == first) return false;
      }
      return true;
    }
    void insert(NodeId source) const { overwrite(home(source), kEmpty, source, 1); }
    // Both buckets are read before either is written, since a wide read waits for a narrow write.
    void replace(NodeId before, NodeId after) const {
      Bucket* from = home(before);
      Bucket* to = home(after);
      const unsigned found = from->matches(before);
      const unsigned vacant = to->matches(kEmpty) | (from == to ? found : 0);
      if (found != 0 && vacant != 0) [[likely]] {
        from->sources[std::countr_zero(found)] = kEmpty;
        to->sources[std::countr_zero(vacant)] = after;
        return;
      }
      overwrite(from, before, kEmpty, -1);
      insert(after);
    }

   private:
    [[nodiscard]] Bucket* home(NodeId source) const {
      const std::uint32_t hash = source * 0x9e3779b1U;
      return buckets_ + (hash * std::uint64_t{size_} >> 32);
    }
    [[nodiscard]] Bucket* next(Bucket* bucket) const {
      return bucket + 1 == buckets_ + size_ ? buckets_ : bucket + 1;
    }
    // Changes the first slot that holds `before`, from this bucket on. Those on the way gain or
    // lose an overflow.
    void overwrite(Bucket* bucket, NodeId before, NodeId after, int overflow) const {
      for (; bucket->matches(before) == 0; bucket = next(bucket)) bucket->overflows += overflow;
      bucket->sources[std::countr_zero(bucket->matches(before))] = after;
    }

    Bucket* buckets_;
    std::size_t size_;
  };

  explicit RowTables(const Graph& graph) : starts_(graph.n_nodes() + 1) {
    starts_[0] = 0;
    for (std::size_t node = 0; node < graph.n_nodes(); ++node) {
      const auto degree = static_cast<std::size_t>(graph.in_degree(node));
      const std::size_t per_bucket = degree <= kSlots ? kSlots : kEdgesPerBucket;
      starts_[node + 1] = starts_[node] + (degree + per_bucket - 1) / per_bucket;
    }
    Bucket empty{};
    empty.sources.fill(kEmpty);
    buckets_.assign(starts_.back(), empty);
  }

  void prefetch_row(NodeId target) const { prefetch(&starts_[target]); }
  [[nodiscard]] Row row(NodeId target) {
    return {buckets_.data() + starts_[target], starts_[target + 1] - starts_[target]};
  }

 private:
  Buffer<std::size_t> starts_;  // by target: its first bucket
  Buffer<Bucket> buckets_;
};

}  // namespace dcmrank
