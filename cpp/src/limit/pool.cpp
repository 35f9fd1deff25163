#include "dcmrank/limit/pool.hpp"

#include <algorithm>
#include <bit>
#include <cmath>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/limit/pool_sums.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kBlock = 4096;
constexpr double kManyOffspring = 24;
constexpr double kLargestShare = 1.0 / 512;
constexpr int kTrimmings = 3;

struct Totals {
  double sum = 0;
  double magnitude = 0;
  double largest = 0;

  void add(const Totals& other) {
    sum += other.sum;
    magnitude += other.magnitude;
    largest = std::max(largest, other.largest);
  }
  void add(double value) { add({value, std::abs(value), std::abs(value)}); }
};

// Sets each value to C (Q + X_1 + ... + X_N), for nodes from draw(nodes, first, count, random).
template <class Draw>
Totals fill_values(std::span<double> values, const PoolSums& sums, StreamKey key, Team& team,
                   const Draw& draw) {
  std::vector<Totals> blocks(Team::range_count(values.size(), kBlock));
  team.run_ranges(values.size(), kBlock, [&](std::size_t begin, std::size_t end) {
    const StreamKey block_key = substream(key, begin / kBlock);
    Random for_nodes(substream(block_key, 0));
    Random for_sums(substream(block_key, 1));
    NodeBatch nodes;  // NOLINT(*-member-init): filled before it is read
    Totals totals;
    for (std::size_t first = begin; first < end; first += NodeBatch::kCapacity) {
      const std::size_t count = std::min(NodeBatch::kCapacity, end - first);
      draw(nodes, first, count, for_nodes);
      for (std::size_t node = 0; node < count; ++node) {
        const double rank =
            nodes.personalization[node] + sums.draw(nodes.offspring[node], for_sums);
        totals.add(values[first + node] = nodes.coefficient[node] * rank);
      }
    }
    blocks[begin / kBlock] = totals;
  });
  Totals all;
  for (const Totals& block : blocks) all.add(block);
  return all;
}

// Caps the values that hold a large share of the pool's total. Otherwise scaling the pool to its
// exact mean would shrink all other values to make up for one outlier.
Totals trim(std::span<double> values, const Totals& totals) {
  const double limit = totals.magnitude * kLargestShare;
  if (totals.largest <= 2 * limit) return totals;
  Totals trimmed;
  for (double& value : values) trimmed.add(value = std::clamp(value, -limit, limit));
  return trimmed;
}

// Gives the pool this mean. Each value moves in proportion to its size, which is a scaling if all
// have one sign.
void pin(std::span<double> values, const Totals& totals, double mean, Team& team) {
  const double gap = mean * static_cast<double>(values.size()) - totals.sum;
  const double rate = gap / totals.magnitude;
  team.run_ranges(values.size(), kBlock, [&](std::size_t begin, std::size_t end) {
    for (double& value : values.subspan(begin, end - begin)) value += rate * std::abs(value);
  });
}

Totals draw_generation(std::span<double> pool, const Branching& branching, const PoolSums& sums,
                       StreamKey key, Team& team) {
  const std::uint64_t step = ~std::uint64_t{0} / pool.size() + 1;
  const std::uint64_t offset = Random(key).below(step);
  return fill_values(pool, sums, key, team,
                     [&](NodeBatch& nodes, std::size_t first, std::size_t count, Random& random) {
                       branching.draw_strata(nodes, count, offset + first * step, step, random);
                     });
}

Totals draw_leaves(std::span<double> pool, const Branching& branching, const PoolSums& sums,
                   double start, StreamKey key, Team& team) {
  return fill_values(pool, sums, key, team,
                     [&](NodeBatch& nodes, std::size_t, std::size_t count, Random& random) {
                       branching.draw_leaves(nodes, count, random);
                       nodes.offspring.fill(0);
                       nodes.personalization.fill(start);
                     });
}

}  // namespace

Buffer<double> sample_pool(const Branching& branching, const PoolPlan& plan, std::size_t size,
                           StreamKey key, Team& team) {
  require(plan.generations > 0, "a pool needs at least one generation");
  require(plan.pool_size > 1 && std::has_single_bit(plan.pool_size) &&
              plan.pool_size <= std::size_t{1} << PoolSums::kIndexBits,
          "the size of a pool must be a power of two, from 2 to 2^21");
  Buffer<double> pool(plan.pool_size);
  Buffer<double> previous(plan.pool_size);
  PoolSums sums(plan.pool_size, plan.mean_offspring > kManyOffspring, key);
  for (std::size_t level = 0; level < plan.generations; ++level) {
    const StreamKey level_key = substream(key, level);
    Totals totals = level == 0 ? draw_leaves(pool, branching, sums, plan.start, level_key, team)
                               : draw_generation(pool, branching, sums, level_key, team);
    double mean = totals.sum / static_cast<double>(pool.size());
    if (level < plan.pinned_means.size() && totals.magnitude > 0) {
      mean = plan.pinned_means[level];
      // An outlier also raises the cap, so capping can take several rounds.
      for (int round = 0; plan.heavy_tailed && round < kTrimmings; ++round)
        totals = trim(pool, totals);
      pin(pool, totals, mean, team);
    }
    pool.swap(previous);
    sums.read(previous, mean);
    team.report(static_cast<double>(level + 1) / static_cast<double>(plan.generations + 1));
  }
  Buffer<double> values(size);
  const auto draw = plan.stubs ? &Branching::draw_nodes : &Branching::draw_roots;
  fill_values(values, sums, substream(key, plan.generations), team,
              [&](NodeBatch& nodes, std::size_t, std::size_t count, Random& random) {
                (branching.*draw)(nodes, count, random);
              });
  return values;
}

}  // namespace dcmrank
