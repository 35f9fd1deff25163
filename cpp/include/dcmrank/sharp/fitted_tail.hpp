// One tail of the model of a node's null rank, fitted to the ranks that the replicates gave.
// scores.hpp describes the model and the two steps of the fit.
#pragma once

#include <span>
#include <vector>

#include "dcmrank/sharp/returns.hpp"
#include "dcmrank/sharp/sum_law.hpp"

namespace dcmrank {

struct RankLaw {
  SumLaw& sum;
  std::vector<ReturnAtom> returns;
  double personalization;
  double in_degree;

  // The chance of a rank at least this high, or low. Atoms lighter than `least_mass` are left out.
  [[nodiscard]] double tail(Side side, double rank, double least_mass = 0) const;
};

class FittedTail {
 public:
  // `bulk` is a sorted part of `ranks`, and the anchor is the n_extremes-th most extreme of them.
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
