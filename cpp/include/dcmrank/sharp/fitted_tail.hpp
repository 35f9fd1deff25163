// One tail of the model of a node's null rank (scores.hpp), calibrated on the ranks that the
// replicates gave. With T the model's tail probability,
//
//     score(rank) = (factor T(shift + stretch rank))^power.
//
// 1. Shift and stretch match two quantiles of the sample, the median and the one with 7% beyond it.
//    They stay 0 and 1 unless the model is clearly off. The low tail uses log(rank - Q) for the
//    rank.
// 2. Factor and power match the share of the sample that reaches the anchor: the k-th most extreme
//    null rank, which is about as far out as counting can be trusted.
#pragma once

#include <span>
#include <vector>

#include "dcmrank/sharp/returns.hpp"
#include "dcmrank/sharp/sum_law.hpp"

namespace dcmrank {

// The model before it is fitted: R = (Q + sum) / (1 - s), with s drawn from `returns`.
struct RankLaw {
  SumLaw& sum;
  std::vector<ReturnAtom> returns;
  double personalization;
  double in_degree;  // the number of terms in `sum`

  // The chance of a rank at least this high, or low. Atoms lighter than `least_mass` are left out.
  [[nodiscard]] double tail(Side side, double rank, double least_mass = 0) const;
};

class FittedTail {
 public:
  // `ranks` are all null ranks of a class, and `bulk` is a sorted subsample to read quantiles from.
  // The anchor is the n_extremes-th most extreme of `ranks`. The law must outlive this object.
  FittedTail(const RankLaw& law, Side side, std::span<const float> bulk,
             std::span<const float> ranks, std::size_t n_extremes);

  [[nodiscard]] std::span<const float> extremes() const { return extremes_; }
  [[nodiscard]] bool is_beyond_anchor(double rank) const {
    return side_ == Side::kHigh ? rank > extremes_.back() : rank < extremes_.back();
  }
  [[nodiscard]] double score(double rank) const;

 private:
  // The scale on which the model is shifted and stretched. It rises toward the tail.
  [[nodiscard]] double to_scale(double rank) const;
  [[nodiscard]] double from_scale(double position) const;
  [[nodiscard]] double model_quantile(double level, double guess, double step) const;
  void match_bulk(std::span<const float> bulk);
  void match_anchor(std::span<const float> ranks);

  const RankLaw& law_;
  Side side_;
  std::vector<float> extremes_;
  double shift_ = 0;
  double stretch_ = 1;
  double factor_ = 1;
  double power_ = 1;
};

}  // namespace dcmrank
