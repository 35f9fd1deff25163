#include "dcmrank/model/pair_sampler.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

#include "dcmrank/base/errors.hpp"
#include "dcmrank/model/variates.hpp"

namespace dcmrank {
namespace {

Sampler index_sampler(std::span<const double> masses) {
  std::vector<double> indices(masses.size());
  std::iota(indices.begin(), indices.end(), 0.0);
  return {indices, indices, masses, true};
}

bool all_below(std::span<const std::int64_t> indices, std::size_t bound) {
  return std::ranges::all_of(
      indices, [bound](std::int64_t index) { return index >= 0 && std::cmp_less(index, bound); });
}

}  // namespace

BandedSampler::BandedSampler(Sampler law, std::span<const double> lows,
                             std::span<const double> highs, std::span<const double> masses)
    : law_(std::move(law)), bands_(masses.size()) {
  require(lows.size() == masses.size() && highs.size() == masses.size(),
          "each band needs a range and a mass");
  const double total = std::accumulate(masses.rbegin(), masses.rend(), 0.0);
  double above = 0;
  for (std::size_t band = masses.size(); band-- > 0;) {
    bands_[band] = {lows[band], highs[band], above / total, masses[band] / total};
    above += masses[band];
  }
}

double BandedSampler::draw(std::size_t band, Random& random) const {
  const auto [low, high, above, mass] = bands_[band];
  if (low == high) return low;
  const double level = std::min(above + mass * as_fraction(random.bits()), 1 - 0x1p-53);
  // Rounding can put a level just outside its band.
  return std::clamp(law_.at(static_cast<std::uint64_t>(level * 0x1p64)), low, high);
}

PairSampler::PairSampler(BandedSampler in_degree, BandedSampler out_degree,
                         std::span<const std::int64_t> in_bands,
                         std::span<const std::int64_t> out_bands, std::span<const double> masses)
    : in_degree_(std::move(in_degree)),
      out_degree_(std::move(out_degree)),
      in_bands_(in_bands.begin(), in_bands.end()),
      out_bands_(out_bands.begin(), out_bands.end()),
      cells_(index_sampler(masses)) {
  require(in_bands.size() == masses.size() && out_bands.size() == masses.size() &&
              all_below(in_bands, in_degree_.n_bands()) &&
              all_below(out_bands, out_degree_.n_bands()),
          "each cell needs a band of each degree");
}

DegreePair PairSampler::at(std::uint64_t position, Random& random) const {
  const auto cell = static_cast<std::size_t>(cells_.at(position));
  const double in = in_degree_.draw(static_cast<std::size_t>(in_bands_[cell]), random);
  return {in, out_degree_.draw(static_cast<std::size_t>(out_bands_[cell]), random)};
}

}  // namespace dcmrank
