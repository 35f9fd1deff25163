#include "dcmrank/limit/weighted_pool.hpp"

#include <algorithm>
#include <cmath>
#include <span>
#include <utility>
#include <vector>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/limit/weighted_sums.hpp"
#include "dcmrank/model/variates.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kBlock = 4 * NodeBatch::kCapacity;
constexpr double kSmallestPool = 1024;
constexpr double kFastestShrinking = 0.6;
// 2^64 over the golden ratio. Its multiples spread evenly over all positions, without lining up
// with the strata of N.
constexpr std::uint64_t kGoldenStep = 0x9e3779b97f4a7c15ULL;

enum Stream : std::uint8_t { kPlain, kByPersonalization, kByOffspring, kSplit };

// Sets each term to C (Q + inflow(N, index, random)), for nodes stratified over the terms.
template <class Inflow>
void fill_terms(std::span<Term> terms, const Branching* branching, bool with_personalization,
                StreamKey key, Team& team, const Inflow& inflow) {
  if (terms.empty()) return;
  const std::uint64_t step = ~std::uint64_t{0} / terms.size();
  const std::uint64_t offset = Random(key).below(step);
  team.run_ranges(terms.size(), kBlock, [&](std::size_t begin, std::size_t end) {
    Random random(substream(key, begin / kBlock));
    NodeBatch nodes;  // NOLINT(*-member-init): filled before it is read
    for (std::size_t first = begin; first < end; first += NodeBatch::kCapacity) {
      const std::size_t count = std::min(NodeBatch::kCapacity, end - first);
      branching->draw_strata(nodes, count, offset + first * step, step, random);
      for (std::size_t node = 0; node < count; ++node) {
        const double personalization = with_personalization ? nodes.personalization[node] : 0;
        const double coefficient = nodes.coefficient[node];
        const Term sum = inflow(nodes.offspring[node], first + node, random);
        terms[first + node] = {coefficient * (personalization + sum.value),
                               std::abs(coefficient) * (std::abs(personalization) + sum.size)};
      }
    }
  });
}

// A pool's noise fades in each later generation, so early ones can be small.
std::vector<std::size_t> pool_sizes(const WeightedPoolPlan& plan) {
  std::vector<std::size_t> sizes(plan.generations);
  auto size = static_cast<double>(plan.pool_size);
  for (std::size_t level = sizes.size(); level-- > 0;) {
    sizes[level] = 2 * static_cast<std::size_t>(std::max(size, kSmallestPool) / 2);
    size *= std::clamp(plan.by_offspring.size, kFastestShrinking, 1.0);
  }
  return sizes;
}

WeightedSums draw_leaves(const Branching& branching, const WeightedPoolPlan& plan, const Term& mean,
                         std::size_t size, StreamKey key, Team& team) {
  Buffer<Term> terms(size);
  const std::size_t n_biased = mean.size > 0 ? size / 2 : 0;
  const auto start = [&](double, std::size_t, Random&) {
    return Term{plan.start, std::abs(plan.start)};
  };
  const std::span all(terms);
  fill_terms(all.subspan(n_biased), &branching, false, substream(key, kPlain), team, start);
  fill_terms(all.first(n_biased), plan.by_coefficient.nodes, false, substream(key, kSplit), team,
             start);
  return {std::move(terms), mean, n_biased > 0 ? 0.5 : 0};
}

WeightedSums draw_generation(const Branching& branching, const WeightedPoolPlan& plan,
                             const WeightedSums& sums, const Term& mean, std::size_t size,
                             StreamKey key, Team& team) {
  Buffer<Term> terms(size);
  Random for_split(substream(key, kSplit));
  const std::size_t n_biased = mean.size > 0 ? size / 2 : 0;
  const double personalization_share = mean.size > 0 ? plan.by_personalization.size / mean.size : 0;
  const auto n_by_personalization = std::min(
      n_biased, static_cast<std::size_t>(personalization_share * static_cast<double>(n_biased) +
                                         as_fraction(for_split.bits())));
  const auto plain = [&](double count, std::size_t, Random& random) {
    return sums.draw(count, random);
  };
  const auto with_spine = [&, first = for_split.bits()](double count, std::size_t index,
                                                        Random& random) {
    Term sum = sums.draw(count - 1, random);
    sum.add(sums.by_size(as_fraction(first + index * kGoldenStep)));
    return sum;
  };
  const std::span all(terms);
  fill_terms(all.subspan(n_biased), &branching, true, substream(key, kPlain), team, plain);
  fill_terms(all.first(n_by_personalization), plan.by_personalization.nodes, true,
             substream(key, kByPersonalization), team, plain);
  fill_terms(all.subspan(n_by_personalization, n_biased - n_by_personalization),
             plan.by_offspring.nodes, true, substream(key, kByOffspring), team, with_spine);
  return {std::move(terms), mean, n_biased > 0 ? 0.5 : 0};
}

Buffer<double> draw_roots(const Branching& branching, const WeightedSums& sums, std::size_t size,
                          StreamKey key, Team& team) {
  Buffer<double> ranks(size);
  team.run_ranges(size, kBlock, [&](std::size_t begin, std::size_t end) {
    Random random(substream(key, begin / kBlock));
    NodeBatch nodes;  // NOLINT(*-member-init): filled before it is read
    for (std::size_t first = begin; first < end; first += NodeBatch::kCapacity) {
      const std::size_t count = std::min(NodeBatch::kCapacity, end - first);
      branching.draw_roots(nodes, count, random);
      for (std::size_t node = 0; node < count; ++node) {
        ranks[first + node] =
            nodes.personalization[node] + sums.draw(nodes.offspring[node], random).value;
      }
    }
  });
  return ranks;
}

}  // namespace

Buffer<double> sample_weighted_pool(const Branching& branching, const WeightedPoolPlan& plan,
                                    std::size_t size, StreamKey key, Team& team) {
  require(plan.generations > 0, "a pool needs at least one generation");
  require(plan.pool_size <= std::size_t{1} << 30, "a pool holds at most 2^30 values");
  for (const BiasedNodes& biased :
       {plan.by_coefficient, plan.by_personalization, plan.by_offspring}) {
    require(biased.nodes != nullptr || biased.size == 0, "a bias that has a size needs its nodes");
  }
  const std::vector<std::size_t> sizes = pool_sizes(plan);
  Term mean{plan.by_coefficient.mean * plan.start, plan.by_coefficient.size * std::abs(plan.start)};
  WeightedSums sums = draw_leaves(branching, plan, mean, sizes[0], substream(key, 0), team);
  for (std::size_t level = 1; level < plan.generations; ++level) {
    mean = {plan.by_personalization.mean + plan.by_offspring.mean * mean.value,
            plan.by_personalization.size + plan.by_offspring.size * mean.size};
    sums = draw_generation(branching, plan, sums, mean, sizes[level], substream(key, level), team);
    team.report(static_cast<double>(level) / static_cast<double>(plan.generations));
  }
  return draw_roots(branching, sums, size, substream(key, plan.generations), team);
}

}  // namespace dcmrank
