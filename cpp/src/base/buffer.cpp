#include "dcmrank/base/buffer.hpp"

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace dcmrank {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kHugePage = std::size_t{2} << 20;

std::align_val_t alignment_for(std::size_t bytes) {
  return std::align_val_t{bytes >= kHugePage ? kHugePage : kCacheLine};
}

}  // namespace

void* allocate_buffer(std::size_t bytes) {
  // A last part that fills no huge page would get small ones.
  if (bytes >= kHugePage) bytes += (kHugePage - bytes % kHugePage) % kHugePage;
  void* memory = ::operator new(bytes, alignment_for(bytes));
#if defined(__linux__)
  // Random reads over small pages miss the TLB. The advice may be declined.
  if (bytes >= kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void release_buffer(void* memory, std::size_t bytes) noexcept {
  ::operator delete(memory, alignment_for(bytes));
}

}  // namespace dcmrank
