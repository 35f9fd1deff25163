// Draws from any law on the real line, by inverse transform sampling with a guide table.
//
// The law is a list of pieces, each uniform on a range; an atom is a range of one point. A draw
// starts from a position, a uniform 64-bit number whose top bits choose one of 4,096 equally likely
// cells. Most cells lie inside one atom and give their value in one read. For the others, the
// remaining bits are drawn and the pieces are searched.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <span>
#include <vector>

#include "dcmrank/base/buffer.hpp"
#include "dcmrank/base/random.hpp"
#include "dcmrank/base/team.hpp"

namespace dcmrank {

class Sampler {
 public:
  // Pieces come in rising order, and their masses need not sum to 1. With `discrete`, a piece is
  // uniform on low, low + 1, .., high.
  Sampler(std::span<const double> lows, std::span<const double> highs,
          std::span<const double> masses, bool discrete);
  explicit Sampler(double constant) : Sampler({&constant, 1}, {&constant, 1}, kWhole, true) {}

  // The value that is exceeded with probability position / 2^64.
  [[nodiscard]] double at(std::uint64_t position) const {
    const double value = cells_[position >> kRestBits];
    return std::isnan(value) ? search(position) : value;
  }

  // Independent draws.
  void fill(std::span<double> values, Random& random) const;
  [[nodiscard]] Buffer<double> draw(std::size_t size, StreamKey key, Team& team) const;

  [[nodiscard]] bool constant() const { return pieces_.size() == 1 && !std::isnan(cells_[0]); }
  [[nodiscard]] double least() const { return pieces_.back().low; }
  // The greatest absolute value.
  [[nodiscard]] double bound() const;

 private:
  struct Piece {
    double end;  // the probability of this piece and all higher ones
    double low;
    double width;
    double width_per_mass;
  };

  static constexpr double kWhole[] = {1.0};
  static constexpr int kCellBits = 12;
  static constexpr int kRestBits = 64 - kCellBits;
  static constexpr std::size_t kCells = std::size_t{1} << kCellBits;

  void index_cells();
  [[nodiscard]] double search(std::uint64_t position) const;

  bool discrete_;
  std::vector<Piece> pieces_;  // from the highest down, so that small tail masses keep their digits
  std::vector<double> cells_;  // NaN where a cell holds more than one value
  std::vector<std::uint32_t> first_piece_;
};

}  // namespace dcmrank
