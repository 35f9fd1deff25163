// The tails of S = X_1 + ... + X_N, for independent draws from pools, down to about 1e-12.
//
// The transform of a sum is the product of its terms' transforms, and an inverse FFT gives the
// density on a window. Mass beyond the window would wrap around, so the density is damped
// exponentially first and restored afterward (exponential tilting; Gruebel and Hermesmeier, 1999).
// One window cannot resolve both the bulk and a heavy tail, so windows are nested: each starts
// where the law does, their widths are powers of two, and a value is read from the narrowest that
// holds it.
#pragma once

#include <array>
#include <cstdint>
#include <map>
#include <memory>
#include <mutex>
#include <span>
#include <vector>

#include "dcmrank/sharp/flows.hpp"

namespace dcmrank {

enum class Side : std::uint8_t { kHigh, kLow };

inline constexpr std::size_t kFrequencies = 512;

struct Spectrum {
  std::array<double, kFrequencies> real;
  std::array<double, kFrequencies> imag;
};

// A pool's transforms. They are computed on first use, and threads may share them.
class FlowPool {
 public:
  static constexpr int kLowestLevel = -36;
  static constexpr int kLevels = 80;

  // The transform of X - least() on the window of width 2^level, over its value at frequency 0.
  struct Transform {
    Spectrum spectrum;
    double log_mass;
  };

  explicit FlowPool(std::span<const std::int64_t> histogram);

  [[nodiscard]] double least() const { return atoms_.front().value; }
  // log E exp(-(X - least()) / 2^level), for each level from the lowest.
  [[nodiscard]] const std::array<double, kLevels>& cumulants() const { return cumulants_; }
  [[nodiscard]] const Transform& transform(Side side, int level) const;

 private:
  struct Cached {
    std::once_flag once;
    std::unique_ptr<Transform> transform;
  };

  std::vector<FlowAtom> atoms_;
  std::array<double, kLevels> cumulants_{};
  mutable std::array<std::array<Cached, kLevels>, 2> cache_;
};

struct Draws {
  const FlowPool* pool;
  std::int64_t count;

  bool operator==(const Draws&) const = default;
};

// For use by one thread.
class SumLaw {
 public:
  explicit SumLaw(std::vector<Draws> terms);

  [[nodiscard]] const std::vector<Draws>& terms() const { return terms_; }
  // P(S >= x) on the high side, and P(S <= x) on the low side.
  double tail(Side side, double x);
  // The law of the sum without so many of its draws, which are taken from the longest terms.
  SumLaw& without(std::int64_t draws);

 private:
  struct Window {
    double start;
    std::vector<double> cdf;  // at the upper edge of each cell
  };

  [[nodiscard]] Window make_window(Side side, int level) const;

  std::vector<Draws> terms_;
  double least_ = 0;
  double start_ = 0;         // S - least_ is below this with a negligible chance
  double decay_length_ = 0;  // over which that chance falls by a factor e below the start
  std::array<std::map<int, Window>, 2> windows_;
  std::unique_ptr<SumLaw> shorter_;  // by one draw
};

}  // namespace dcmrank
