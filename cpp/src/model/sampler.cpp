#include "dcmrank/model/sampler.hpp"

#include <algorithm>
#include <limits>
#include <numeric>

#include "dcmrank/base/errors.hpp"

namespace dcmrank {

Sampler::Sampler(std::span<const double> lows, std::span<const double> highs,
                 std::span<const double> masses, bool discrete)
    : discrete_(discrete) {
  require(lows.size() == masses.size() && highs.size() == masses.size(),
          "a law needs a range for each mass");
  const double total = std::accumulate(masses.rbegin(), masses.rend(), 0.0);
  double above = 0;
  for (std::size_t index = masses.size(); index-- > 0;) {
    const double mass = masses[index] / total;
    if (!(mass >= std::numeric_limits<double>::min())) continue;
    const double width = highs[index] - lows[index];
    const double spread = width > 0 && discrete ? width + 1 : width;
    above += masses[index];
    pieces_.push_back({above / total, lows[index], width,
                       std::min(spread / mass, std::numeric_limits<double>::max())});
  }
  require(!pieces_.empty(), "a law needs some mass");
  pieces_.back().end = 1;
  index_cells();
}

void Sampler::index_cells() {
  cells_.resize(kCells);
  first_piece_.resize(kCells + 1, static_cast<std::uint32_t>(pieces_.size() - 1));
  std::uint32_t index = 0;
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    while (pieces_[index].end * kCells <= static_cast<double>(cell)) ++index;
    const Piece& piece = pieces_[index];
    const bool one_value = piece.width == 0 && piece.end * kCells >= static_cast<double>(cell + 1);
    cells_[cell] = one_value ? piece.low : std::numeric_limits<double>::quiet_NaN();
    first_piece_[cell] = index;
  }
}

double Sampler::search(std::uint64_t position) const {
  const std::size_t cell = position >> kRestBits;
  const double level = static_cast<double>(static_cast<std::int64_t>(position >> 1)) * 0x1p-63;
  const Piece& piece = *std::partition_point(
      pieces_.begin() + first_piece_[cell], pieces_.begin() + first_piece_[cell + 1],
      [level](const Piece& higher) { return higher.end <= level; });
  const double offset = std::min((piece.end - level) * piece.width_per_mass, piece.width);
  return piece.low + (discrete_ ? std::floor(offset) : offset);
}

void Sampler::fill(std::span<double> values, Random& random) const {
  const double* cells = cells_.data();
  if (constant()) {
    std::ranges::fill(values, cells[0]);
    return;
  }
  // A local copy of the generator stays in registers. One random word chooses several cells.
  Random local = random;
  constexpr std::size_t kPerWord = 64 / kCellBits;
  std::size_t done = 0;
  for (; done + kPerWord <= values.size(); done += kPerWord) {
    std::uint64_t word = local.bits();
    for (std::size_t slot = 0; slot < kPerWord; ++slot, word >>= kCellBits) {
      double value = cells[word % kCells];
      if (std::isnan(value)) [[unlikely]] {
        value = search((word << kRestBits) | (local.bits() >> kCellBits));
      }
      values[done + slot] = value;
    }
  }
  for (; done < values.size(); ++done) values[done] = at(local.bits());
  random = local;
}

Buffer<double> Sampler::draw(std::size_t size, StreamKey key, Team& team) const {
  constexpr std::size_t kBlock = std::size_t{1} << 16;
  Buffer<double> values(size);
  team.run_ranges(size, kBlock, [&](std::size_t begin, std::size_t end) {
    Random random(substream(key, begin / kBlock));
    fill({&values[begin], end - begin}, random);
  });
  return values;
}

double Sampler::bound() const {
  const Piece& highest = pieces_.front();
  return std::max(std::abs(highest.low + highest.width), std::abs(pieces_.back().low));
}

}  // namespace dcmrank
