// The inputs and the units of the microbenchmarks.
#pragma once

#include <benchmark/benchmark.h>

#include <cmath>
#include <vector>

#include "dcmrank/model/model.hpp"

namespace dcmrank::micro {

inline constexpr double kMeanDegree = 10;

// Zeta(exponent + 1) plus a constant that brings the mean near kMeanDegree, in a table that ends
// at 10^5. With `biased`, each value is weighted by its size.
inline Sampler degree_law(double exponent, bool biased = false) {
  std::vector<double> values;
  std::vector<double> masses;
  double total = 0;
  double mean = 0;
  for (int k = 1; k <= 100'000; ++k) {
    total += masses.emplace_back(std::pow(k, -exponent - 1));
    mean += values.emplace_back(k) * masses.back();
  }
  // A fraction of a stub is added by mixing each value with the next.
  const double shift = kMeanDegree - mean / total;
  const double fraction = shift - std::floor(shift);
  for (std::size_t i = values.size(); i-- > 0;) {
    values[i] += std::floor(shift);
    masses[i] = (masses[i] * (1 - fraction) + (i > 0 ? masses[i - 1] * fraction : 0)) *
                (biased ? values[i] : 1);
  }
  return {values, values, masses, true};
}

inline Sequence sequence_with(std::int64_t stubs, Team& team) {
  const Model model{degree_law(1.5), degree_law(2.5), Sampler(0.85), Sampler(0.15), 5.0 / 6};
  return sample_sequence(model, static_cast<std::size_t>(static_cast<double>(stubs) / kMeanDegree),
                         1, team);
}

// The first argument is the size, from cache to 10^8, and the second the number of threads.
inline void sizes(benchmark::internal::Benchmark* benchmark) {
  benchmark->ArgsProduct({{10'000, 1'000'000, 10'000'000, 100'000'000}, {1, 2}})
      ->ArgNames({"size", "threads"})
      ->UseRealTime();
}

inline void report_time_per(const char* unit, double count, benchmark::State& state) {
  state.counters[unit] = {
      count, benchmark::Counter::kIsIterationInvariantRate | benchmark::Counter::kInvert};
}

}  // namespace dcmrank::micro
