#include "dcmrank/sharp/fitted_tail.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <functional>
#include <numeric>

namespace dcmrank {
namespace {

constexpr double kLeastScore = 1e-15;
constexpr double kSolverNoise = 1e-7;     // in a rank, where the mean rank is about 1
constexpr double kTie = 1e-5;             // ranks this close, relatively, count as equal
constexpr double kLeastBulkMass = 1e-3;   // lighter atoms move no quantile of the bulk
constexpr std::array kLevels{0.5, 0.07};  // the tail probabilities at which the bulk is matched
constexpr double kMisfit = 3;  // standard errors by which a quantile must be off to be refitted
// The low tail of a sum of so few terms is computed anew for each number of loops that is this
// likely.
constexpr double kShortSum = 48;
constexpr double kLikelyLoop = 1e-5;
constexpr double kLargestStretch = 4;
// A spread estimated from m ranks is widened by 1 + this / m, as Student's t widens a normal law at
// four to five deviations.
constexpr double kStudentWidening = 27;
constexpr double kAnchorNoise = 1.5;  // standard errors by which the anchor's count may be off
constexpr double kLargestFactor = 2;

}  // namespace

double RankLaw::tail(Side side, double rank, double least_mass) const {
  // The histogram has moved each flow a little. The threshold is eased by that much, so that a rank
  // that ties with an atom of the law never looks significant.
  const double slack = 0.5 * kFlowBinWidth / std::sqrt(in_degree);
  const double lenience = side == Side::kHigh ? 1 - slack : 1 + slack;
  double chance = 0;
  for (const auto& [mass, share, slots] : returns) {
    if (mass < least_mass) continue;
    const double needed = rank * (1 - share) - personalization;
    if (slots >= in_degree - 0.5) {
      // Loops fill every inbound stub, so the sum is 0.
      const double tie = kTie * rank;
      chance += (side == Side::kHigh ? needed <= tie : needed >= -tie) ? mass : 0;
    } else if (side == Side::kLow && in_degree <= kShortSum && mass >= kLikelyLoop) {
      chance += mass * sum.without(std::llround(slots)).tail(side, needed * lenience);
    } else {
      // The whole sum, scaled down, stands for one of fewer draws. That is much cheaper, and is far
      // off only in the low tail of a short sum.
      chance += mass * sum.tail(side, needed * lenience * in_degree / (in_degree - slots));
    }
  }
  return chance;
}

FittedTail::FittedTail(const RankLaw& law, Side side, std::span<const float> bulk,
                       std::span<const float> ranks, std::size_t n_extremes)
    : law_(law), side_(side), extremes_(n_extremes) {
  if (side == Side::kHigh) {
    std::ranges::partial_sort_copy(ranks, extremes_, std::greater());
  } else {
    std::ranges::partial_sort_copy(ranks, extremes_);
  }
  match_bulk(bulk);
  match_anchor(ranks);
}

double FittedTail::score(double rank) const {
  const double chance = law_.tail(side_, from_scale(shift_ + stretch_ * to_scale(rank)));
  return std::min(std::pow(factor_ * std::max(chance, kLeastScore), power_), 1.0);
}

// A rank cannot fall below Q, so the low side is matched on a logarithmic scale.
double FittedTail::to_scale(double rank) const {
  if (side_ == Side::kHigh) return rank;
  return -std::log(std::max(rank - law_.personalization, 0.0) + kSolverNoise);
}

double FittedTail::from_scale(double position) const {
  if (side_ == Side::kHigh) return position;
  return std::exp(-position) - kSolverNoise + law_.personalization;
}

// The position with the tail probability `level`, by bisection from a bracket around `guess`.
double FittedTail::model_quantile(double level, double guess, double step) const {
  const auto is_inside = [&](double position) {
    return law_.tail(side_, from_scale(position), kLeastBulkMass) > level;
  };
  double inner = guess - step;
  double outer = guess + step;
  for (int tries = 0; tries < 24 && !is_inside(inner); ++tries) inner -= step *= 2;
  for (int tries = 0; tries < 24 && is_inside(outer); ++tries) outer += step *= 2;
  for (int halvings = 0; halvings < 16; ++halvings) {
    const double middle = std::midpoint(inner, outer);
    (is_inside(middle) ? inner : outer) = middle;
  }
  return outer;
}

void FittedTail::match_bulk(std::span<const float> bulk) {
  const auto size = static_cast<double>(bulk.size());
  const auto rank_at = [&](double level) -> double {
    const auto depth = static_cast<std::size_t>(std::clamp(level * size, 0.0, size - 1));
    return bulk[side_ == Side::kHigh ? bulk.size() - 1 - depth : depth];
  };
  const auto fits = [&](double level) {
    const double noise = kMisfit * std::sqrt(level * (1 - level) / size);
    return law_.tail(side_, rank_at(level + noise), kLeastBulkMass) >= level &&
           (noise > level || law_.tail(side_, rank_at(level - noise), kLeastBulkMass) <= level);
  };
  if (std::ranges::all_of(kLevels, fits)) return;

  const double centre = to_scale(rank_at(kLevels[0]));
  const double spread = to_scale(rank_at(kLevels[1])) - centre;
  const double resolution = kTie * (side_ == Side::kHigh ? centre : 1) + kSolverNoise;
  const double step = std::max(spread, resolution);
  const double model_centre = model_quantile(kLevels[0], centre, step);
  const double model_spread = model_quantile(kLevels[1], model_centre + step, step) - model_centre;
  if (model_spread > resolution && spread > resolution) {
    stretch_ = std::min(model_spread / spread, kLargestStretch) / (1 + kStudentWidening / size);
  }
  shift_ = model_centre - stretch_ * centre;
}

void FittedTail::match_anchor(std::span<const float> ranks) {
  const double anchor = extremes_.back();
  const double tie = kTie * anchor + kSolverNoise;
  const auto count = static_cast<double>(std::ranges::count_if(ranks, [&](double rank) {
    return side_ == Side::kHigh ? rank >= anchor - tie : rank <= anchor + tie;
  }));
  const double modelled = score(anchor);
  const double gap = std::log(count / static_cast<double>(ranks.size() + 1) / modelled);
  const double noise = kAnchorNoise / std::sqrt(static_cast<double>(extremes_.size()));
  const double ratio = std::exp(gap - std::clamp(gap, -noise, noise));
  factor_ = std::clamp(ratio, 1 / kLargestFactor, kLargestFactor);
  // A model whose tail is far too light at the anchor is worse still beyond it, so the rest of the
  // gap is closed by a power below 1, whose effect grows outward.
  if (ratio > factor_) power_ = std::log(ratio * modelled) / std::log(factor_ * modelled);
}

}  // namespace dcmrank
