// Tail probabilities of S = X_1 + ... + X_N, for independent draws from pools (flows.hpp), down to
// about 1e-12. The method is convolution by FFT with exponential tilting (Gruebel and Hermesmeier,
// 1999).
//
// The Fourier transform of a sum is the product of its terms' transforms, and an inverse FFT gives
// the density on a window of 1,024 cells. Mass beyond the window would wrap around, so the density
// is multiplied by a falling exponential first and divided by it afterward. The code calls that
// damping; it has nothing to do with PageRank's. The low tail needs much more of it than the high
// one, so each side has its own transforms.
//
// One window cannot resolve both the bulk and a heavy tail. So there is a window of width 2^level
// for each level, all starting a few cells below the first value that S is at all likely to take,
// and a value is read from the narrowest that holds it.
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

  // The transform of the damped law of X - least() on the window of width 2^level. It is scaled to
  // a total mass of 1, so that high powers do not underflow; `log_mass` undoes the scaling.
  struct Transform {
    Spectrum spectrum;
    double log_mass;
  };

  explicit FlowPool(std::vector<FlowAtom> law);

  [[nodiscard]] double least() const { return atoms_.front().value; }
  // log E exp(-(X - least()) / 2^level), for each level from the lowest.
  [[nodiscard]] const std::array<double, kLevels>& log_laplace() const { return log_laplace_; }
  [[nodiscard]] const Transform& transform(Side side, int level) const;

 private:
  struct Cached {
    std::once_flag once;
    std::unique_ptr<Transform> transform;
  };

  std::vector<FlowAtom> atoms_;
  std::array<double, kLevels> log_laplace_{};
  mutable std::array<std::array<Cached, kLevels>, 2> cache_;
};

// `count` independent terms from one pool.
struct Draws {
  const FlowPool* pool;
  std::int64_t count;

  bool operator==(const Draws&) const = default;
};

// The law of one sum, whose pools must outlive it. It caches its windows, so each thread needs its
// own.
class SumLaw {
 public:
  explicit SumLaw(std::vector<Draws> terms);

  [[nodiscard]] const std::vector<Draws>& terms() const { return terms_; }
  // P(S >= x) on the high side, and P(S <= x) on the low side.
  double tail(Side side, double x);
  // The law of a sum with `draws` terms fewer, as when loops take up inbound stubs. They come off
  // the pools with the most draws. This law keeps the result, and is itself unchanged.
  SumLaw& without(std::int64_t draws);

 private:
  struct Window {
    double start;
    std::vector<double> cdf;  // at the upper edge of each cell
  };

  [[nodiscard]] Window make_window(Side side, int level) const;

  std::vector<Draws> terms_;
  double least_ = 0;  // the least possible S
  double start_ = 0;  // S - least_ is below this with a negligible chance
  double decay_length_ =
      0;  // the scale of the tail below it, which bounds a window's width from below
  std::array<std::map<int, Window>, 2> windows_;
  std::unique_ptr<SumLaw> shorter_;  // the sum with one term fewer, once it is needed
};

}  // namespace dcmrank
