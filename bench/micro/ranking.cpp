#include <array>

#include "dcmrank/generate/pairing.hpp"
#include "dcmrank/ranking/sweep.hpp"
#include "inputs.hpp"

namespace dcmrank::micro {
namespace {

// One random read for each edge and nothing else, in the sweep's precision: the floor of a sweep.
void gather(benchmark::State& state) {
  Team team(state.range(1));
  const Sequence sequence = sequence_with(state.range(0), team);
  const Graph graph = pair_stubs({sequence.in_degree, sequence.out_degree}, 1, team);
  const Buffer<float> values(graph.n_nodes(), 1.0F);
  for (auto _ : state) {
    team.run_ranges(graph.n_edges() / 4 * 4, 1 << 16, [&](std::size_t begin, std::size_t end) {
      std::array<float, 4> sums{};
      for (std::size_t e = begin; e < end; e += 4) {
        for (std::size_t i = 0; i < 4; ++i) sums[i] += values[graph.sources[e + i]];
      }
      benchmark::DoNotOptimize(sums[0] + sums[1] + sums[2] + sums[3]);
    });
  }
  report_time_per("edge", static_cast<double>(graph.n_edges()), state);
}

void sweep(benchmark::State& state) {
  Team team(state.range(1));
  const Sequence sequence = sequence_with(state.range(0), team);
  const Graph graph = pair_stubs({sequence.in_degree, sequence.out_degree}, 1, team);
  const RankMatrix matrix{graph, sequence.coefficients, 0.85};
  const SweepOrder order = order_nodes(matrix, team);
  const auto layout = make_layout<float>(matrix, order, team);
  const Buffer<float> right_side(layout.n_rows(), 1.0F);
  Buffer<float> table(layout.zero_slot() + 1, 0.0F);
  Buffer<float> unknowns(layout.n_rows());
  for (auto _ : state) {
    sweep_waves<float, 1>(layout, right_side.data(), table.data(), unknowns.data(), team,
                          [](std::size_t) {});
    benchmark::ClobberMemory();
  }
  report_time_per("edge", static_cast<double>(graph.n_edges()), state);
}

BENCHMARK(gather)->Apply(sizes);
BENCHMARK(sweep)->Apply(sizes);

}  // namespace
}  // namespace dcmrank::micro
