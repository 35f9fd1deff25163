// Random streams that give the same bits on every platform.
//
// A stream is named by a 64-bit key. Work that is split up derives one key per replicate or fixed
// block, never per thread. The generator is Blackman and Vigna's xoshiro256++, and bounded draws
// use Lemire's multiply-and-reject method, which has no bias.
#pragma once

#include <array>
#include <bit>
#include <cstdint>

#include "dcmrank/base/platform.hpp"

namespace dcmrank {

using StreamKey = std::uint64_t;

// The key of the index-th child of a stream, by the SplitMix64 finalizer.
constexpr StreamKey substream(StreamKey key, std::uint64_t index) {
  std::uint64_t bits = key + (index + 1) * 0x9e3779b97f4a7c15ULL;
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31);
}

class Random {
 public:
  explicit Random(StreamKey key) {
    // The complement keeps a stream's state apart from the keys of its children.
    for (std::uint64_t word = 0; word < state_.size(); ++word) state_[word] = substream(~key, word);
  }

  std::uint64_t bits() {
    auto& [a, b, c, d] = state_;
    const std::uint64_t output = std::rotl(a + d, 23) + a;
    const std::uint64_t shifted = b << 17;
    c ^= a;
    d ^= b;
    b ^= c;
    a ^= d;
    c ^= shifted;
    d = std::rotl(d, 45);
    return output;
  }

  // Uniform on 0 .. bound - 1; bound must be positive.
  std::uint64_t below(std::uint64_t bound) {
    WideProduct draw = multiply_wide(bits(), bound);
    if (draw.low < bound) [[unlikely]] {
      const std::uint64_t excess = (0 - bound) % bound;
      while (draw.low < excess) draw = multiply_wide(bits(), bound);
    }
    return draw.high;
  }

  // Two independent draws, mostly from one word: the digits of a draw below the product of the
  // bounds, which must be under 2^64 (Brackett-Rozinsky and Lemire, 2024).
  std::array<std::uint64_t, 2> two_below(std::uint64_t first_bound, std::uint64_t second_bound) {
    const std::uint64_t product = first_bound * second_bound;
    while (true) {
      const WideProduct first = multiply_wide(bits(), first_bound);
      const WideProduct second = multiply_wide(first.low, second_bound);
      if (second.low >= product || second.low >= (0 - product) % product) [[likely]] {
        return {first.high, second.high};
      }
    }
  }

 private:
  std::array<std::uint64_t, 4> state_{};
};

}  // namespace dcmrank
