// The Fisher-Yates shuffle.
#pragma once

#include <algorithm>
#include <array>
#include <cstdint>
#include <span>
#include <utility>

#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"

namespace dcmrank {

// While the items do not fit in cache, positions are drawn a batch ahead of their swaps and
// prefetched, so that the cache misses overlap.
template <class T>
void shuffle(std::span<T> items, Random& random, Team& team) {
  constexpr std::size_t kBatch = 64;
  constexpr std::size_t kItemsPerCheck = std::size_t{1} << 20;
  constexpr std::size_t kLargestPairedBound = std::size_t{1} << 30;
  constexpr std::size_t kBytesInCache = std::size_t{1} << 19;
  Random local = random;
  std::size_t left = items.size();
  for (; left > kLargestPairedBound; --left) {
    if (left % kItemsPerCheck == 0) team.check();
    std::swap(items[left - 1], items[local.below(left)]);
  }
  std::array<std::uint32_t, kBatch> places;
  for (; left > kBatch && left * sizeof(T) > kBytesInCache; left -= kBatch) {
    if (left % kItemsPerCheck < kBatch) team.check();
    for (std::size_t i = 0; i < kBatch; i += 2) {
      const auto [first, second] = local.two_below(left - i, left - i - 1);
      prefetch(&items[places[i] = static_cast<std::uint32_t>(first)]);
      prefetch(&items[places[i + 1] = static_cast<std::uint32_t>(second)]);
    }
    for (std::size_t i = 0; i < kBatch; ++i) std::swap(items[left - i - 1], items[places[i]]);
  }
  for (; left > 1; left -= 2) {
    const auto [first, second] = local.two_below(left, left - 1);
    std::swap(items[left - 1], items[first]);
    std::swap(items[left - 2], items[second]);
  }
  random = local;
}

}  // namespace dcmrank
