// Everything that differs between compilers.
#pragma once

#include <array>
#include <cstddef>
#include <cstdint>

#if defined(_MSC_VER)
#include <intrin.h>
#endif

// Compiles a function twice, and picks AVX2 at run time where the processor has it. The order of
// the arithmetic is fixed by the source, so the bits are the same.
#if defined(__GNUC__) && !defined(__clang__) && defined(__x86_64__) && defined(__GLIBC__) && \
    !defined(__SANITIZE_THREAD__)
#define DCMRANK_VECTORIZED __attribute__((target_clones("avx2", "default"), flatten))
#else
#define DCMRANK_VECTORIZED
#endif

// GCC unrolls a short loop over lanes before it thinks of vector instructions, and then finds none.
#if defined(__GNUC__) && !defined(__clang__)
#define DCMRANK_OVER_LANES _Pragma("GCC unroll 1")
#else
#define DCMRANK_OVER_LANES
#endif

namespace dcmrank {

inline void prefetch([[maybe_unused]] const void* address) {
#if defined(__GNUC__)
  __builtin_prefetch(address);
#elif defined(_M_X64)
  _mm_prefetch(static_cast<const char*>(address), _MM_HINT_T0);
#endif
}

// Fetches ahead in an array that is read once, without pushing other data out of the shared cache.
// The address may pass the end of the array, which a prefetch ignores.
inline void prefetch_stream([[maybe_unused]] const void* position) {
#if defined(__GNUC__)
  const std::uintptr_t ahead = reinterpret_cast<std::uintptr_t>(position) + 1024;
  __builtin_prefetch(reinterpret_cast<const void*>(ahead), 0, 0);  // NOLINT(*-no-int-to-ptr)
#endif
}

// Keeps a loop's rounds apart. GCC would pack several into vectors and then, since it may not
// reorder a sum, unpack them again one by one.
inline void keep_rounds_apart() {
#if defined(__GNUC__)
  __asm__ volatile("");  // NOLINT(*-no-assembler): it holds no instruction
#endif
}

// Reads the next indices before any is used for a write. Many processors let no read pass a write
// whose address is not yet known, so a loop that alternates the two runs one element at a time.
template <std::size_t Count, class Index>
inline std::array<std::size_t, Count> read_together(const Index* indices) {
  std::array<std::size_t, Count> values;
  for (std::size_t i = 0; i < Count; ++i) {
    std::size_t value = indices[i];
#if defined(__GNUC__)
    __asm__ volatile("" : "+r"(value));  // NOLINT(*-no-assembler): it only pins the read here
#endif
    values[i] = value;
  }
  return values;
}

struct WideProduct {
  std::uint64_t high;
  std::uint64_t low;
};

inline WideProduct multiply_wide(std::uint64_t a, std::uint64_t b) {
#if defined(__SIZEOF_INT128__)
  const auto product = static_cast<__uint128_t>(a) * b;
  return {static_cast<std::uint64_t>(product >> 64), static_cast<std::uint64_t>(product)};
#else
  return {__umulh(a, b), a * b};
#endif
}

}  // namespace dcmrank
