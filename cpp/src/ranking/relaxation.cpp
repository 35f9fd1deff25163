#include "dcmrank/ranking/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "dcmrank/ranking/sweep.hpp"

namespace dcmrank {
namespace {

// Sums are kept in this many separate cells, which the compiler maps to vector registers.
constexpr std::size_t kCells = 16;
constexpr std::size_t kValuesPerStrip = 64 * kCells;
// Mixing is given up after this many sweeps that did not gain what plain sweeps are sure to gain.
constexpr std::int64_t kPatience = 40;

template <class Real, std::size_t Width, class Term>
std::array<double, Width> sum_lanes(std::size_t begin, std::size_t end, const Term& term) {
  static_assert(kCells % Width == 0);
  std::array<Real, kCells> cells{};
  for (; begin + kCells <= end; begin += kCells) {
    for (std::size_t cell = 0; cell < kCells; ++cell) cells[cell] += term(begin + cell);
  }
  for (std::size_t cell = 0; begin + cell < end; ++cell) cells[cell] += term(begin + cell);
  std::array<double, Width> sums{};
  for (std::size_t cell = 0; cell < kCells; ++cell) sums[cell % Width] += cells[cell];
  return sums;
}

}  // namespace

template <class Real, std::size_t Width>
Relaxation<Real, Width>::Relaxation(const Layout<Real>& layout, Team& team)
    : layout_(layout),
      team_(team),
      right_side_(layout.n_rows() * Width),
      table_((2 * layout.n_rows() + 1) * Width),
      chunk_measures_(layout.chunks.size()) {
  std::fill_n(table_.end() - Width, Width, Real{0});
  for (std::size_t place = 0; place < kHistory; ++place) {
    results_[place].resize(right_side_.size());
    steps_[place].resize(right_side_.size());
  }
}

template <class Real, std::size_t Width>
void Relaxation<Real, Width>::start() {
  place_ = 0;
  n_filled_ = 1;
  Real* before = table_.data() + right_side_.size();
  team_.run(layout_.chunks.size(), [&](std::size_t index) {
    const Chunk chunk = layout_.chunks[index];
    for (std::size_t i = chunk.begin * Width; i < chunk.end * Width; ++i) {
      steps_[0][i] = right_side_[i];
      before[i] = layout_.gains[i / Width] * right_side_[i];
    }
  });
}

template <class Real, std::size_t Width>
auto Relaxation<Real, Width>::measure(const Chunk& chunk) -> Measures {
  Measures measures;
  const Real* result = results_[place_].data();
  Real* step = steps_[place_].data();
  for (std::size_t begin = chunk.begin * Width; begin < chunk.end * Width;
       begin += kValuesPerStrip) {
    const std::size_t end = std::min(chunk.end * Width, begin + kValuesPerStrip);
    const auto sum = [&](const auto& term) { return sum_lanes<Real, Width>(begin, end, term); };
    for (std::size_t i = begin; i < end; ++i) step[i] = result[i] - step[i];
    const auto lengths = sum([&](std::size_t i) { return std::abs(step[i]); });
    const auto norms = sum([&](std::size_t i) { return std::abs(result[i]); });
    for (std::size_t lane = 0; lane < Width; ++lane) {
      measures.step[lane] += lengths[lane];
      measures.norm[lane] += norms[lane];
    }
    for (std::size_t place = 0; place < n_filled_; ++place) {
      const Real* other = steps_[place].data();
      const auto products = sum([&](std::size_t i) { return step[i] * other[i]; });
      for (std::size_t lane = 0; lane < Width; ++lane)
        measures.products[lane][place] += products[lane];
    }
  }
  return measures;
}

template <class Real, std::size_t Width>
auto Relaxation<Real, Width>::sweep() -> Measures {
  for (std::size_t first = 0; first < layout_.chunks.size(); first += layout_.chunks_per_wave) {
    team_.run(layout_.chunks_per_wave, [&](std::size_t offset) {
      const Chunk& chunk = layout_.chunks[first + offset];
      sweep_chunk<Real, Width>(layout_, chunk, right_side_.data(), table_.data(),
                               results_[place_].data());
      chunk_measures_[first + offset] = measure(chunk);
    });
  }
  Measures total;
  for (const Measures& part : chunk_measures_) {
    for (std::size_t lane = 0; lane < Width; ++lane) {
      total.step[lane] += part.step[lane];
      total.norm[lane] += part.norm[lane];
      for (std::size_t place = 0; place < kHistory; ++place) {
        total.products[lane][place] += part.products[lane][place];
      }
    }
  }
  return total;
}

template <class Real, std::size_t Width>
void Relaxation<Real, Width>::mix(const std::array<MixingWeights, Width>& weights) {
  // Weighing differences from the last result keeps their rounding errors small. A place that is
  // not filled yet stands for that result itself.
  std::array<const Real*, kHistory - 1> earlier{};
  std::array<std::array<Real, Width>, kHistory - 1> shares{};
  for (std::size_t age = 1; age < kHistory; ++age) {
    const std::size_t place = age < n_filled_ ? (place_ + kHistory - age) % kHistory : place_;
    earlier[age - 1] = results_[place].data();
    for (std::size_t lane = 0; lane < Width; ++lane) {
      shares[age - 1][lane] = static_cast<Real>(weights[lane][place]);
    }
  }
  const Real* last = results_[place_].data();
  place_ = (place_ + 1) % kHistory;
  n_filled_ = std::min(n_filled_ + 1, kHistory);

  team_.run(layout_.chunks.size(), [&, earlier, shares, last](std::size_t index) {
    const Chunk chunk = layout_.chunks[index];
    const Real* gains = layout_.gains.data();
    Real* __restrict point = steps_[place_].data();
    Real* __restrict before = table_.data() + right_side_.size();
    for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
      std::array<Real, Width> mixed{};
      for (std::size_t age = 0; age < kHistory - 1; ++age) {
        for (std::size_t lane = 0, i = row * Width; lane < Width; ++lane, ++i) {
          mixed[lane] += shares[age][lane] * (earlier[age][i] - last[i]);
        }
      }
      for (std::size_t lane = 0; lane < Width; ++lane) mixed[lane] += last[row * Width + lane];
      const Real gain = gains[row];
      for (std::size_t lane = 0; lane < Width; ++lane) point[row * Width + lane] = mixed[lane];
      for (std::size_t lane = 0; lane < Width; ++lane)
        before[row * Width + lane] = gain * mixed[lane];
    }
  });
}

// After a sweep the residual is at most s times the step. Plain sweeps shrink it by s each, and
// the step is at most the residual before it over 1 - s: the cap on their number follows.
template <class Real, std::size_t Width>
RelaxationOutcome Relaxation<Real, Width>::run(const RelaxationGoal<Width>& goal) {
  const double s = goal.contraction;
  const double relative =
      std::max<double>(goal.relative_residual, 4 * std::numeric_limits<Real>::epsilon());
  const double most_sweeps =
      2 * kPatience + std::log(relative * (1 - s) * (1 - s) / 4) / std::log(s);
  const double sure_gain = std::pow(s, kPatience);
  std::array<StepProducts, Width> history;
  RelaxationOutcome outcome;
  double least_excess = HUGE_VAL;
  double excess_at_review = HUGE_VAL;

  for (start();;) {
    const Measures measures = sweep();
    ++outcome.sweeps;
    double excess = 0;  // the residual over its goal, in the worst lane
    std::array<MixingWeights, Width> weights{};
    for (std::size_t lane = 0; lane < Width; ++lane) {
      outcome.usable &= measures.norm[lane] <= 64 * kRightSideNorm / (1 - s);
      const double allowed = std::max(goal.residual[lane], relative * measures.norm[lane]);
      if (measures.step[lane] > 0) excess = std::max(excess, s * measures.step[lane] / allowed);
      history[lane].record(measures.products[lane]);
      if (goal.mix) weights[lane] = history[lane].best_weights();
    }
    outcome.reached = outcome.usable && excess <= 1;
    if (outcome.reached || !outcome.usable || static_cast<double>(outcome.sweeps) > most_sweeps)
      break;
    least_excess = std::min(least_excess, excess);
    if (goal.mix && outcome.sweeps % kPatience == 0) {
      if (least_excess > excess_at_review * sure_gain) break;
      excess_at_review = least_excess;
    }
    mix(weights);
  }
  return outcome;
}

template class Relaxation<float, 1>;
template class Relaxation<double, 1>;
template class Relaxation<float, kVectorsPerBlock>;
template class Relaxation<double, kVectorsPerBlock>;

}  // namespace dcmrank
