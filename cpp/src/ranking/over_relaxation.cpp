#include "dcmrank/ranking/over_relaxation.hpp"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <limits>

#include "dcmrank/ranking/sweep.hpp"

namespace dcmrank {
namespace {

// Progress is reviewed after as many sweeps as should shrink the error by this factor.
constexpr double kGainPerReview = 1e-3;
constexpr double kLeastGainPerReview = 0.5;

enum Sum : std::uint8_t { kStep, kNorm, kSums };

template <std::size_t Width>
using Sums = std::array<Lanes<Width>, kSums>;

template <class Real, std::size_t Width, bool Weighted>
Sums<Width> overshoot_rows(const Layout<Real>& layout, const Chunk& chunk, const Real* right_side,
                           Real factor, Real* table, Real* unknowns) {
  std::array<Real, Width> steps{};
  std::array<Real, Width> norms{};
  const Real* gains = layout.gains.data();
  detail::for_each_row_sum<Real, Width, Weighted>(
      layout, chunk, table, [&](std::size_t row, const std::array<Real, Width>& inflow) {
        for (std::size_t lane = 0, i = row * Width; lane < Width; ++lane, ++i) {
          const Real step = (right_side[i] - unknowns[i]) + inflow[lane];
          const Real moved = detail::plus_flushed(factor * step, unknowns[i]);
          unknowns[i] = moved;
          table[i] = gains[row] * moved;
          steps[lane] += std::abs(step);
          norms[lane] += std::abs(moved);
        }
      });
  Sums<Width> sums;
  std::ranges::copy(steps, sums[kStep].begin());
  std::ranges::copy(norms, sums[kNorm].begin());
  return sums;
}

// Whether some chunk reads a row of another chunk of its wave. In a true mesh none does.
template <class Real>
bool has_race(const Layout<Real>& layout, Team& team) {
  std::atomic<bool> found = false;
  const std::span<const Chunk> chunks = layout.chunks;
  team.run(chunks.size(), [&](std::size_t index) {
    const auto wave =
        chunks.subspan(index - index % layout.chunks_per_wave, layout.chunks_per_wave);
    const std::size_t end_edge =
        index + 1 < chunks.size() ? chunks[index + 1].first_edge : layout.slots.size();
    const auto slots = std::span(layout.slots).first(end_edge).subspan(chunks[index].first_edge);
    const auto count_within = [&](std::size_t begin, std::size_t end) {
      const auto first = static_cast<std::uint32_t>(begin);
      const auto size = static_cast<std::uint32_t>(end - begin);
      return std::ranges::count_if(slots, [=](std::uint32_t slot) { return slot - first < size; });
    };
    if (count_within(wave.front().begin, wave.back().end) >
        count_within(chunks[index].begin, chunks[index].end)) {
      found = true;
    }
  });
  return found;
}

}  // namespace

template <class Real, std::size_t Width>
OverRelaxation<Real, Width>::OverRelaxation(const Layout<Real>& layout, Team& team)
    : layout_(layout),
      team_(team),
      right_side_(layout.n_rows() * Width),
      unknowns_(right_side_.size()),
      table_((layout.zero_slot() + 1) * Width),
      has_race_(has_race(layout, team)) {
  std::fill_n(table_.end() - Width, Width, Real{0});
}

// Ranks in an undirected graph are close to a multiple of the degrees, at which every edge carries
// the same. That is the first guess, unless some nodes are given nothing and may have to stay 0.
template <class Real, std::size_t Width>
void OverRelaxation<Real, Width>::start() {
  const Real* gains = layout_.gains.data();
  const auto terms = [given = right_side_.data(), gains, leaks = layout_.leaks.data()](
                         std::size_t row, std::size_t i) {
    return std::array{given[i], leaks[row] / gains[row], given[i] > 0 ? Real{0} : Real{1}};
  };
  std::vector<std::array<Lanes<Width>, 3>> parts(layout_.chunks.size());
  team_.run(parts.size(), [&](std::size_t index) {
    parts[index] = sum_lanes<Real, Width, 3>(layout_.chunks[index], terms);
  });
  const auto [entering, leak_per_unit, n_without] = add_up(parts);
  std::array<Real, Width> carried;
  for (std::size_t lane = 0; lane < Width; ++lane) {
    const bool guess = n_without[lane] == 0 && leak_per_unit[lane] > 0;
    carried[lane] = static_cast<Real>(guess ? entering[lane] / leak_per_unit[lane] : 0);
  }
  team_.run_ranges(parts.size(), 1, [&](std::size_t index, std::size_t) {
    for (std::size_t row = layout_.chunks[index].begin; row < layout_.chunks[index].end; ++row) {
      for (std::size_t lane = 0; lane < Width; ++lane) {
        unknowns_[row * Width + lane] = carried[lane] / gains[row];
        table_[row * Width + lane] = carried[lane];
      }
    }
  });
}

template <class Real, std::size_t Width>
RelaxationOutcome OverRelaxation<Real, Width>::run(const RelaxationGoal<Width>& goal) {
  if (has_race_) return {.stalled = true, .usable = false};
  const double s = goal.matrix_norm;
  const double factor = 2 / (1 + std::sqrt(1 - s * s));
  const auto review_period =
      static_cast<std::int64_t>(4 + std::log(kGainPerReview) / std::log(factor - 1));
  // Rounding errors fade as slowly as any other, so they add up over many sweeps.
  const double noise = 8 * std::numeric_limits<Real>::epsilon() / std::sqrt(2 - factor);
  const auto sweep = layout_.weights.empty() ? &overshoot_rows<Real, Width, false>
                                             : &overshoot_rows<Real, Width, true>;
  std::vector<Sums<Width>> parts(layout_.chunks.size());
  RelaxationOutcome outcome;
  double excess_at_review = HUGE_VAL;
  for (start();;) {
    for (std::size_t first = 0; first < parts.size(); first += layout_.chunks_per_wave) {
      team_.run(layout_.chunks_per_wave, [&](std::size_t offset) {
        parts[first + offset] = sweep(layout_, layout_.chunks[first + offset], right_side_.data(),
                                      static_cast<Real>(factor), table_.data(), unknowns_.data());
      });
    }
    Sums<Width> sums = add_up(parts);
    // The residual is what a row overshot, and what its later neighbours then changed.
    for (double& step : sums[kStep]) step *= 2 * factor - 1;
    const double excess = outcome.record(goal, noise, sums[kStep], sums[kNorm]);
    if (outcome.reached || !outcome.usable) return outcome;
    if (outcome.sweeps % review_period == 1) {
      outcome.stalled = excess > kLeastGainPerReview * excess_at_review;
      if (outcome.stalled) return outcome;
      excess_at_review = excess;
    }
  }
}

template class OverRelaxation<float, 1>;
template class OverRelaxation<double, 1>;
template class OverRelaxation<float, kVectorsPerBlock>;
template class OverRelaxation<double, kVectorsPerBlock>;

}  // namespace dcmrank
