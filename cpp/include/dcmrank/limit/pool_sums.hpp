// Sums X_1 + ... + X_n of random entries of a pool (pool.hpp), at a cost that stays bounded in n.
//
// A short sum draws each term. For a long one, the pool can be shuffled once and its prefix sums
// stored: a few runs of consecutive entries, at random starts, then stand for the n draws, and each
// run costs one subtraction.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/random.hpp"

namespace dcmrank {

class PoolSums {
 public:
  static constexpr int kIndexBits = 21;

  // `size` is a power of two, at most 2^kIndexBits, so that one random word gives three indices.
  // Without `by_runs`, terms are drawn one by one up to the size of the pool.
  PoolSums(std::size_t size, bool by_runs, StreamKey key);

  // Takes the pool to draw from. The entries must stay in place until the next call.
  void read(std::span<const double> entries, double mean);

  [[nodiscard]] double draw(double count, Random& random) const {
    if (count < long_sum_) [[likely]] {
      return draw_each(static_cast<std::size_t>(static_cast<std::int64_t>(count)), random);
    }
    return draw_long(count, random.bits());
  }

 private:
  double draw_each(std::size_t count, Random& random) const {
    const auto entry = [this](std::uint64_t word, int slot) {
      return entries_[(word >> (slot * kIndexBits)) & mask_];
    };
    double sum = 0;
    for (; count >= 3; count -= 3) {
      const std::uint64_t word = random.bits();
      sum += entry(word, 0) + entry(word, 1) + entry(word, 2);
    }
    if (count == 0) return sum;
    const std::uint64_t word = random.bits();
    return sum + (count == 1 ? entry(word, 0) : entry(word, 0) + entry(word, 1));
  }

  [[nodiscard]] double draw_long(double count, StreamKey key) const;

  std::uint64_t mask_;
  double long_sum_;
  const double* entries_ = nullptr;
  double mean_ = 0;
  Buffer<std::uint32_t> order_;
  // Prefix sums of the shuffled entries less their mean. They return to 0, so a run can wrap
  // around.
  Buffer<double> totals_;
};

}  // namespace dcmrank
