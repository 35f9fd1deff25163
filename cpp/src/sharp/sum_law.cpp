#include "dcmrank/sharp/sum_law.hpp"

#include <algorithm>
#include <cmath>
#include <complex>
#include <numbers>
#include <utility>

#include "dcmrank/base/platform.hpp"

namespace dcmrank {
namespace {

constexpr std::size_t kCells = 2 * kFrequencies;
constexpr double kTurn = 2 * std::numbers::pi;
// Cutting off the spectrum of a discrete law makes its density oscillate (Gibbs ringing). So the
// law is blurred by a normal law with this standard deviation, in cells, which takes the highest
// frequency down to rounding noise.
constexpr double kBlur = 2.6;
constexpr std::int64_t kMarginCells = 24;  // room for the blur below the start
constexpr double kUsedShare = 0.8;         // of a window; beyond it, restoring magnifies noise
constexpr double kLogNegligible = -69;     // 1e-30
constexpr double kLargestDecay = 45;
constexpr double kWidestWindow = std::int64_t{1}
                                 << (FlowPool::kLowestLevel + FlowPool::kLevels - 1);

// What wraps around is damped by e^-this. On the high side that is a part of the tail itself, but
// on the low side it is the bulk, which must not swamp the tail.
constexpr double damping(Side side) { return side == Side::kHigh ? 8 : 28; }

struct Tables {
  Spectrum turns;        // the roots of unity, e^(2 pi i k / kCells)
  Spectrum butterflies;  // for each half-length h, from index h: e^(pi i k / h)
  std::array<double, kFrequencies> blur;
  std::array<std::uint16_t, kFrequencies> reversed;     // the FFT's bit-reversal permutation
  std::array<std::array<double, kCells>, 2> restoring;  // by side and cell: undoes the damping

  Tables() {
    for (std::size_t k = 0; k < kFrequencies; ++k) {
      const double angle = kTurn * static_cast<double>(k) / kCells;
      turns.real[k] = std::cos(angle);
      turns.imag[k] = std::sin(angle);
      blur[k] = std::exp(-0.5 * angle * kBlur * angle * kBlur);
      reversed[k] = k == 0 ? 0 : reversed[k / 2] / 2 + (k % 2) * (kFrequencies / 2);
    }
    for (std::size_t half = 1; half < kFrequencies; half *= 2) {
      for (std::size_t k = 0; k < half; ++k) {
        butterflies.real[half + k] = turns.real[k * (kFrequencies / half)];
        butterflies.imag[half + k] = turns.imag[k * (kFrequencies / half)];
      }
    }
    for (const Side side : {Side::kHigh, Side::kLow}) {
      const double rate = damping(side) / kCells;
      // The blur raises the mass of a damped law by e^((rate kBlur)^2 / 2), which is undone too.
      for (std::size_t cell = 0; cell < kCells; ++cell) {
        restoring[static_cast<int>(side)][cell] =
            std::exp(rate * static_cast<double>(cell) - 0.5 * rate * kBlur * rate * kBlur) / kCells;
      }
    }
  }
};

const Tables& tables() {
  static const Tables kTables;
  return kTables;
}

void multiply(Spectrum& product, const Spectrum& factor) {
  for (std::size_t k = 0; k < kFrequencies; ++k) {
    const double real = product.real[k] * factor.real[k] - product.imag[k] * factor.imag[k];
    product.imag[k] = product.real[k] * factor.imag[k] + product.imag[k] * factor.real[k];
    product.real[k] = real;
  }
}

DCMRANK_VECTORIZED void multiply_by_power(Spectrum& product, const Spectrum& base,
                                          std::int64_t exponent) {
  if (exponent % 2 == 1) multiply(product, base);
  if (exponent < 2) return;
  Spectrum square = base;
  while ((exponent /= 2) > 0) {
    multiply(square, Spectrum(square));
    if (exponent % 2 == 1) multiply(product, square);
  }
}

// Adds mass * e^(-2 pi i k place) at each frequency k.
DCMRANK_VECTORIZED void add_atom(Spectrum& sum, double place, double mass) {
  // Each power is the product of one from a short table and one of a stride of kRun, since a single
  // chain of 512 multiplications would pile up rounding errors.
  constexpr std::size_t kRun = 32;
  const double angle = -kTurn * (place - std::floor(place));
  const std::complex step = std::polar(1.0, angle);
  const std::complex leap = std::polar(1.0, angle * kRun);
  std::array<double, kRun> real;
  std::array<double, kRun> imag;
  std::complex<double> value = 1;
  for (std::size_t k = 0; k < kRun; ++k, value *= step) {
    real[k] = value.real();
    imag[k] = value.imag();
  }
  value = mass;
  for (std::size_t first = 0; first < kFrequencies; first += kRun, value *= leap) {
    for (std::size_t k = 0; k < kRun; ++k) {
      sum.real[first + k] += value.real() * real[k] - value.imag() * imag[k];
      sum.imag[first + k] += value.real() * imag[k] + value.imag() * real[k];
    }
  }
}

// The blurred real sequence with this half spectrum, times kCells: even cells are returned as real
// parts and odd ones as imaginary parts, by a radix-2 FFT of half the length.
DCMRANK_VECTORIZED Spectrum invert(const Spectrum& spectrum) {
  const Tables& table = tables();
  Spectrum z;
  for (std::size_t k = 0; k < kFrequencies; ++k) {
    const std::size_t mirror = (kFrequencies - k) % kFrequencies;
    const double far = k == 0 ? 0 : table.blur[mirror];
    const double a = spectrum.real[k] * table.blur[k];
    const double b = spectrum.imag[k] * table.blur[k];
    const double c = spectrum.real[mirror] * far;
    const double d = -spectrum.imag[mirror] * far;
    z.real[table.reversed[k]] =
        a + c - table.turns.imag[k] * (a - c) - table.turns.real[k] * (b - d);
    z.imag[table.reversed[k]] =
        b + d + table.turns.real[k] * (a - c) - table.turns.imag[k] * (b - d);
  }
  for (std::size_t half = 1; half < kFrequencies; half *= 2) {
    const double* cosine = &table.butterflies.real[half];
    const double* sine = &table.butterflies.imag[half];
    for (std::size_t first = 0; first < kFrequencies; first += 2 * half) {
      for (std::size_t k = 0; k < half; ++k) {
        const std::size_t i = first + k;
        const double real = z.real[i + half] * cosine[k] - z.imag[i + half] * sine[k];
        const double imag = z.real[i + half] * sine[k] + z.imag[i + half] * cosine[k];
        z.real[i + half] = z.real[i] - real;
        z.imag[i + half] = z.imag[i] - imag;
        z.real[i] += real;
        z.imag[i] += imag;
      }
    }
  }
  return z;
}

}  // namespace

FlowPool::FlowPool(std::vector<FlowAtom> law) : atoms_(std::move(law)) {
  for (int index = 0; index < kLevels; ++index) {
    const double rate = std::ldexp(1.0, -(kLowestLevel + index));
    double lost = 0;
    for (const FlowAtom& atom : atoms_) {
      const double decay = rate * (atom.value - least());
      lost += atom.mass * (decay > kLargestDecay ? -1 : std::expm1(-decay));
    }
    log_laplace_[index] = std::log1p(std::max(lost, atoms_.front().mass - 1));
  }
}

const FlowPool::Transform& FlowPool::transform(Side side, int level) const {
  Cached& cached = cache_[static_cast<int>(side)][level - kLowestLevel];
  std::call_once(cached.once, [&] {
    auto made = std::make_unique<Transform>();
    Spectrum& spectrum = made->spectrum;
    for (const FlowAtom& atom : atoms_) {
      const double place = std::ldexp(atom.value - least(), -level);
      if (damping(side) * place > kLargestDecay) break;
      add_atom(spectrum, place, atom.mass * std::exp(-damping(side) * place));
    }
    const double mass = spectrum.real[0];
    made->log_mass = std::log(mass);
    for (double& value : spectrum.real) value /= mass;
    for (double& value : spectrum.imag) value /= mass;
    cached.transform = std::move(made);
  });
  return *cached.transform;
}

SumLaw::SumLaw(std::vector<Draws> terms) : terms_(std::move(terms)) {
  std::array<double, FlowPool::kLevels> log_laplace{};
  for (const auto& [pool, count] : terms_) {
    least_ += static_cast<double>(count) * pool->least();
    for (int i = 0; i < FlowPool::kLevels; ++i) {
      log_laplace[i] += static_cast<double>(count) * pool->log_laplace()[i];
    }
  }
  // A long sum is almost never near its least value, so windows that began there would waste their
  // cells. They begin where Chernoff's bound on the lower tail stops being negligible.
  double scale = std::ldexp(1.0, FlowPool::kLowestLevel);
  for (const double log_mean : log_laplace) {
    if (const double bound = (kLogNegligible - log_mean) * scale; bound > start_) {
      start_ = bound;
      decay_length_ = scale;
    }
    scale *= 2;
  }
}

SumLaw& SumLaw::without(std::int64_t draws) {
  SumLaw* law = this;
  for (; draws > 0; --draws, law = law->shorter_.get()) {
    if (law->shorter_) continue;
    std::vector<Draws> terms = law->terms_;
    --std::ranges::max_element(terms, {}, &Draws::count)->count;
    law->shorter_ = std::make_unique<SumLaw>(std::move(terms));
  }
  return *law;
}

SumLaw::Window SumLaw::make_window(Side side, int level) const {
  Spectrum product{};
  product.real.fill(1);
  double log_mass = 0;
  for (const auto& [pool, count] : terms_) {
    const FlowPool::Transform& transform = pool->transform(side, level);
    multiply_by_power(product, transform.spectrum, count);
    log_mass += static_cast<double>(count) * transform.log_mass;
  }
  const Spectrum density = invert(product);
  const double cell_width = std::ldexp(1.0, level) / kCells;
  const std::int64_t first = static_cast<std::int64_t>(start_ / cell_width) - kMarginCells;
  const double scale = std::exp(log_mass + damping(side) * static_cast<double>(first) / kCells);
  Window window{(static_cast<double>(first) + 0.5) * cell_width, std::vector<double>(kCells)};
  const auto& restoring = tables().restoring[static_cast<int>(side)];
  double total = 0;
  for (std::size_t cell = 0; cell < kCells; ++cell) {
    const std::size_t wrapped = (static_cast<std::size_t>(first) + cell) % kCells;
    total += (wrapped % 2 == 0 ? density.real : density.imag)[wrapped / 2] * restoring[cell];
    window.cdf[cell] = total * scale;
  }
  return window;
}

double SumLaw::tail(Side side, double x) {
  const double above_least = x - least_;
  double cdf = 0;
  if (above_least > start_) {
    // Mass below the start wraps around too, and the damping magnifies it. The window must be wide
    // enough that this mass falls off faster than it is magnified.
    const double reach =
        std::max((above_least - start_) / kUsedShare, damping(side) * decay_length_);
    if (reach >= kWidestWindow) return side == Side::kHigh ? 0 : 1;
    const int level = std::max(std::ilogb(reach) + 1, FlowPool::kLowestLevel);
    auto& windows = windows_[static_cast<int>(side)];
    auto found = windows.find(level);
    if (found == windows.end()) found = windows.emplace(level, make_window(side, level)).first;
    const Window& window = found->second;
    const double place = std::ldexp(above_least - window.start, -level) * kCells;
    const auto cell = static_cast<std::size_t>(place);
    cdf = std::lerp(window.cdf[cell], window.cdf[cell + 1], place - static_cast<double>(cell));
  }
  return std::clamp(side == Side::kHigh ? 1 - cdf : cdf, 0.0, 1.0);
}

}  // namespace dcmrank
