#include "dcmrank/generate/coupling.hpp"
#include "dcmrank/generate/pairing.hpp"
#include "inputs.hpp"

namespace dcmrank::micro {
namespace {

void degrees(benchmark::State& state) {
  Team team(state.range(1));
  const Sampler law = degree_law(1.5);
  StreamKey key = 0;
  for (auto _ : state) benchmark::DoNotOptimize(law.draw(state.range(0), ++key, team));
  report_time_per("draw", state.range(0), state);
}

void pairing(benchmark::State& state) {
  Team team(state.range(1));
  const Sequence sequence = sequence_with(state.range(0), team);
  StreamKey key = 0;
  for (auto _ : state)
    benchmark::DoNotOptimize(pair_stubs({sequence.in_degree, sequence.out_degree}, ++key, team));
  report_time_per("stub", state.range(0), state);
}

void exploration(benchmark::State& state) {
  Team team(state.range(1));
  const Sequence sequence = sequence_with(state.range(0), team);
  StreamKey key = 0;
  for (auto _ : state) benchmark::DoNotOptimize(couple(sequence.view(), {2}, ++key, team));
  report_time_per("stub", state.range(0), state);
}

BENCHMARK(degrees)->Apply(sizes);
BENCHMARK(pairing)->Apply(sizes);
BENCHMARK(exploration)->Apply(sizes);

}  // namespace
}  // namespace dcmrank::micro
