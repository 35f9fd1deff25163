#include "dcmrank/ranking/relaxation.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <tuple>

#include "dcmrank/ranking/sweep.hpp"

namespace dcmrank {
namespace {

// Mixing is given up after this many sweeps that did not gain what plain sweeps are sure to gain.
constexpr std::int64_t kPatience = 40;
// Above this, sweeps are seldom brisk, and waiting to find out costs one in every round.
constexpr double kNormAlwaysMixed = 0.995;

// What the next point is made of, besides the last result.
template <class Real, std::size_t Width>
struct Mixture {
  std::array<const Real*, kHistory - 1> earlier{};
  std::array<std::array<Real, Width>, kHistory - 1> shares{};
  const Real* direction = nullptr;
  std::array<Real, Width> shift{};
};

template <class Real, std::size_t Width, std::size_t Earlier>
DCMRANK_VECTORIZED void mix_rows(const Chunk chunk, const Mixture<Real, Width> mixture,
                                 const Real* last, const Real* gains, Real* __restrict point,
                                 Real* __restrict passed) {
  for (std::size_t row = chunk.begin; row < chunk.end; ++row) {
    for (std::size_t lane = 0, i = row * Width; lane < Width; ++lane, ++i) {
      Real change = mixture.shift[lane] * mixture.direction[i];
      for (std::size_t age = 0; age != Earlier; ++age) {
        change += mixture.shares[age][lane] * (mixture.earlier[age][i] - last[i]);
      }
      point[i] = last[i] + change;
      passed[i] = gains[row] * point[i];
    }
  }
}

template <class Real>
DCMRANK_VECTORIZED void subtract_from(const Real* result, Real* __restrict point, std::size_t begin,
                                      std::size_t end) {
  for (std::size_t i = begin; i < end; ++i) point[i] = result[i] - point[i];
}

}  // namespace

template <class Real, std::size_t Width>
Relaxation<Real, Width>::Relaxation(const Layout<Real>& layout, Team& team)
    : layout_(layout),
      team_(team),
      right_side_(layout.n_rows() * Width),
      direction_(layout.leaks.size() * Width),
      table_((layout.zero_slot() + 1) * Width),
      carried_(layout.tiles ? layout.tiles->most_edges_in_wave() : 0),
      chunk_measures_(layout.chunks.size()) {
  std::fill_n(table_.end() - Width, Width, Real{0});
  for (std::size_t place = 0; place < kHistory; ++place) {
    results_[place].resize(right_side_.size());
    steps_[place].resize(right_side_.size());
  }
}

template <class Real, std::size_t Width>
void Relaxation<Real, Width>::start() {
  // The first point is the right side itself, which stands in for the result of a sweep before.
  place_ = kHistory - 1;
  n_filled_ = 0;
  if (balance_ != Balance::kNone) {
    const Real* given = right_side_.data();
    const Real* along = balance_ == Balance::kAlongDirection ? direction_.data() : given;
    const auto terms = [given, along, leaks = layout_.leaks.data()](std::size_t row,
                                                                    std::size_t i) {
      return std::array{given[i], leaks[row] * given[i], leaks[row] * along[i]};
    };
    std::vector<std::array<Lanes<Width>, 3>> parts(layout_.chunks.size());
    team_.run(parts.size(), [&](std::size_t index) {
      parts[index] = sum_lanes<Real, Width, 3>(layout_.chunks[index], terms);
    });
    std::tie(right_side_sum_, result_leaks_[place_], direction_leak_) =
        std::tuple_cat(add_up(parts));
  }
  mix({});
}

// One loop computes all the sums, whichever accelerations are on. Where an array does not exist
// yet, the step is read in its place and that sum is ignored.
template <class Real, std::size_t Width>
auto Relaxation<Real, Width>::measure(const Chunk& chunk) -> Measures {
  const Real* result = results_[place_].data();
  Real* step = steps_[place_].data();
  subtract_from(result, step, chunk.begin * Width, chunk.end * Width);
  std::array<const Real*, kHistory> others;
  for (std::size_t place = 0; place < kHistory; ++place)
    others[place] = place < n_filled_ ? steps_[place].data() : step;
  const Real* leaks = (balance_ == Balance::kNone ? layout_.gains : layout_.leaks).data();
  return sum_lanes<Real, Width, kSums>(chunk, [=](std::size_t row, std::size_t i) {
    std::array<Real, kSums> terms;
    for (std::size_t place = 0; place < kHistory; ++place)
      terms[place] = step[i] * others[place][i];
    terms[kStep] = std::abs(step[i]);
    terms[kNorm] = std::abs(result[i]);
    terms[kLeak] = leaks[row] * result[i];
    return terms;
  });
}

template <class Real, std::size_t Width>
auto Relaxation<Real, Width>::sweep() -> Measures {
  const auto swept = [&](std::size_t index) {
    chunk_measures_[index] = measure(layout_.chunks[index]);
  };
  Real* result = results_[place_].data();
  if (layout_.tiles) {
    sweep_tiles(layout_, *layout_.tiles, right_side_.data(), table_.data(), carried_.data(), result,
                team_, swept);
  } else {
    sweep_waves<Real, Width>(layout_, right_side_.data(), table_.data(), result, team_, swept);
  }
  const Measures total = add_up(chunk_measures_);
  result_leaks_[place_] = total[kLeak];
  return total;
}

template <class Real, std::size_t Width>
auto Relaxation<Real, Width>::balancing_shift(const std::array<MixingWeights, Width>& weights) const
    -> Lanes<Width> {
  Lanes<Width> shift{};
  for (std::size_t lane = 0; lane < Width && balance_ != Balance::kNone; ++lane) {
    const double last = result_leaks_[place_][lane];
    double leak = last;
    for (std::size_t place = 0; place < n_filled_; ++place)
      leak += weights[lane][place] * (result_leaks_[place][lane] - last);
    const double per_unit = balance_ == Balance::kAlongIterate ? last : direction_leak_[lane];
    if (per_unit > 0) shift[lane] = (right_side_sum_[lane] - leak) / per_unit;
  }
  return shift;
}

// Weighing differences from the last result keeps their rounding errors small. A place that is
// not filled yet stands for that result itself.
template <class Real, std::size_t Width>
void Relaxation<Real, Width>::mix(const std::array<MixingWeights, Width>& weights) {
  const Real* last = n_filled_ == 0 ? right_side_.data() : results_[place_].data();
  Mixture<Real, Width> mixture;
  for (std::size_t age = 1; age < kHistory; ++age) {
    const std::size_t place = (place_ + kHistory - age) % kHistory;
    mixture.earlier[age - 1] = age < n_filled_ ? results_[place].data() : last;
    for (std::size_t lane = 0; lane < Width; ++lane) {
      mixture.shares[age - 1][lane] = static_cast<Real>(weights[lane][place]);
    }
  }
  mixture.direction = balance_ == Balance::kAlongDirection ? direction_.data() : last;
  std::ranges::copy(balancing_shift(weights), mixture.shift.begin());
  const auto mix_chunk =
      n_filled_ > 1 ? &mix_rows<Real, Width, kHistory - 1> : &mix_rows<Real, Width, 0>;
  place_ = mixing_ ? (place_ + 1) % kHistory : 0;
  n_filled_ = mixing_ ? std::min(n_filled_ + 1, kHistory) : 1;
  team_.run_ranges(layout_.chunks.size(), 1, [&](std::size_t index, std::size_t) {
    mix_chunk(layout_.chunks[index], mixture, last, layout_.gains.data(), steps_[place_].data(),
              table_.data() + layout_.first_old_slot * Width);
  });
}

// After a sweep the residual is at most s times the step. Plain sweeps shrink it by s each, and
// the step is at most the residual before it over 1 - s: the cap on their number follows.
template <class Real, std::size_t Width>
RelaxationOutcome Relaxation<Real, Width>::run(const RelaxationGoal<Width>& goal) {
  const double s = goal.matrix_norm;
  const double noise = 16 * std::numeric_limits<Real>::epsilon();
  const double relative = std::max(goal.relative_residual, noise);
  const double most_sweeps =
      2 * kPatience + std::log(relative * (1 - s) * (1 - s) / 4) / std::log(s);
  const double sure_gain = goal.impatient ? 0 : std::pow(s, kPatience);
  std::array<StepProducts, Width> history;
  RelaxationOutcome outcome;
  double least_excess = HUGE_VAL;
  double excess_at_review = HUGE_VAL;

  balance_ = layout_.leaks.empty() ? Balance::kNone : goal.balance;
  mixing_ |= goal.mix && s > kNormAlwaysMixed;
  for (start();;) {
    const Measures measures = sweep();
    const double excess = outcome.record(goal, noise, measures[kStep], measures[kNorm]);
    std::array<MixingWeights, Width> weights{};
    mixing_ |= goal.mix && excess > goal.brisk_rate * least_excess;
    for (std::size_t lane = 0; lane < Width && mixing_; ++lane) {
      std::array<double, kHistory> products;
      for (std::size_t place = 0; place < kHistory; ++place)
        products[place] = measures[place][lane];
      history[lane].record(products);
      weights[lane] = history[lane].best_weights();
    }
    if (outcome.reached || !outcome.usable || static_cast<double>(outcome.sweeps) > most_sweeps)
      break;
    least_excess = std::min(least_excess, excess);
    if (goal.mix && outcome.sweeps % kPatience == 1) {
      outcome.stalled = outcome.sweeps > 1 && least_excess > excess_at_review * sure_gain;
      if (outcome.stalled) break;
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
