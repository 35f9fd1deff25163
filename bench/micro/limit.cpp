#include "dcmrank/limit/independent.hpp"
#include "dcmrank/limit/pool.hpp"
#include "dcmrank/limit/trees.hpp"
#include "inputs.hpp"

namespace dcmrank::micro {
namespace {

IndependentLaws laws() {
  return {degree_law(1.5), degree_law(2.5, true), Sampler(0.85),
          Sampler(0.15),   degree_law(1.5),       Sampler(0.15)};
}

void trees(benchmark::State& state) {
  constexpr std::int64_t kMeanNodes = 1111;  // of three generations
  Team team(state.range(1));
  const IndependentBranching branching(laws());
  const std::int64_t count = state.range(0) / kMeanNodes;
  StreamKey key = 0;
  for (auto _ : state) benchmark::DoNotOptimize(sample_trees(branching, {3}, count, ++key, team));
  report_time_per("node", static_cast<double>(count * kMeanNodes), state);
}

void pool(benchmark::State& state) {
  Team team(state.range(1));
  const IndependentBranching branching(laws());
  PoolPlan plan;
  plan.pool_size =
      std::min<std::size_t>(std::bit_floor(static_cast<std::size_t>(state.range(0)) / 10), 1 << 18);
  plan.generations = state.range(0) / plan.pool_size;
  StreamKey key = 0;
  for (auto _ : state) benchmark::DoNotOptimize(sample_pool(branching, plan, 1, ++key, team));
  report_time_per("node", static_cast<double>(plan.pool_size * plan.generations), state);
}

BENCHMARK(trees)->Apply(sizes);
BENCHMARK(pool)->Apply(sizes);

}  // namespace
}  // namespace dcmrank::micro
