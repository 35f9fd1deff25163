// Draws in-degree and out-degree together, from a checkerboard copula (Li, Mikusinski and Taylor,
// 1998):
//
//     P(N = n, D = d) = P(cell i, j) P(N = n | band i) P(D = d | band j)
//
// The values of each degree are cut into bands, a cell is a pair of bands, and within a cell the
// two are independent. A table of pairs is the case in which each band holds one value.
#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/random.hpp"
#include "dcmrank/model/sampler.hpp"

namespace dcmrank {

// The law of one degree, cut into rising bands.
class BandedSampler {
 public:
  BandedSampler(Sampler law, std::span<const double> lows, std::span<const double> highs,
                std::span<const double> masses);

  [[nodiscard]] std::size_t n_bands() const { return bands_.size(); }
  // A value, given that it lies in this band.
  [[nodiscard]] double draw(std::size_t band, Random& random) const;

 private:
  struct Band {
    double low;
    double high;
    double above;  // the probability of all higher bands
    double mass;
  };

  Sampler law_;
  std::vector<Band> bands_;
};

struct DegreePair {
  double in;
  double out;
};

class PairSampler {
 public:
  // Cell k joins in_bands[k] with out_bands[k], and has masses[k].
  PairSampler(BandedSampler in_degree, BandedSampler out_degree,
              std::span<const std::int64_t> in_bands, std::span<const std::int64_t> out_bands,
              std::span<const double> masses);

  // A uniform position out of 2^64 gives the law. Nearby positions give nearby cells, which lets
  // callers stratify.
  [[nodiscard]] DegreePair at(std::uint64_t position, Random& random) const;

 private:
  BandedSampler in_degree_;
  BandedSampler out_degree_;
  std::vector<std::int64_t> in_bands_;
  std::vector<std::int64_t> out_bands_;
  Sampler cells_;
};

}  // namespace dcmrank
