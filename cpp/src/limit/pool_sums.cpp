#include "dcmrank/limit/pool_sums.hpp"

#include <algorithm>
#include <utility>

namespace dcmrank {
namespace {

constexpr std::uint64_t kRuns = 8;
constexpr double kShortestByRuns = 48;

}  // namespace

PoolSums::PoolSums(std::size_t size, bool by_runs, StreamKey key)
    : mask_(size - 1), long_sum_(by_runs ? kShortestByRuns : static_cast<double>(size)) {
  if (!by_runs) return;
  order_.resize(size);
  totals_.resize(size);
  Random random(key);
  for (std::uint32_t place = 0; place < size; ++place) {
    order_[place] = place;
    std::swap(order_[place], order_[random.below(place + 1)]);
  }
}

void PoolSums::read(std::span<const double> entries, double mean) {
  entries_ = entries.data();
  mean_ = mean;
  double total = 0;
  for (std::size_t place = 0; place < order_.size(); ++place) {
    totals_[place] = total;
    total += entries[order_[place]] - mean;
  }
}

double PoolSums::draw_long(double count, StreamKey key) const {
  Random random(key);
  const auto whole = static_cast<std::uint64_t>(static_cast<std::int64_t>(std::min(count, 0x1p62)));
  // Every term that is not drawn singly adds the mean, and the runs add their deviations from it.
  const std::uint64_t singles = totals_.empty() ? whole & mask_ : whole % kRuns;
  double sum = draw_each(singles, random) + (count - static_cast<double>(singles)) * mean_;
  if (totals_.empty()) return sum;
  for (std::uint64_t run = 0; run < kRuns; run += 2) {
    const std::uint64_t word = random.bits();
    for (const std::uint64_t first : {word, word >> 32}) {
      sum += totals_[(first + whole / kRuns) & mask_] - totals_[first & mask_];
    }
  }
  return sum;
}

}  // namespace dcmrank
