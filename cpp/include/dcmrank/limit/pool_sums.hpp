// Sums of entries drawn at random from a pool, at a cost that stays bounded however many there are.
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

  // `size` is a power of two, at most 2^kIndexBits. With `by_runs`, a long sum is made of a few
  // runs of neighbours in a shuffled order, each of which is the difference of two running totals.
  PoolSums(std::size_t size, bool by_runs, StreamKey key);

  // The entries must stay in place until the next call.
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
  Buffer<double> totals_;  // of the entries less their mean, so they end where they began
};

}  // namespace dcmrank
