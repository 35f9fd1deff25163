#include "dcmrank/text/pages.hpp"

#include <memory>

#if __has_include(<sys/mman.h>)
#include <sys/mman.h>
#include <unistd.h>
#endif

namespace dcmrank {

void discard_pages([[maybe_unused]] std::span<std::uint8_t> bytes) {
#ifdef MADV_DONTNEED
  const auto page = static_cast<std::size_t>(sysconf(_SC_PAGESIZE));
  void* first = bytes.data();
  std::size_t size = bytes.size();
  if (std::align(page, page, first, size) != nullptr) {
    madvise(first, size / page * page, MADV_DONTNEED);
  }
#endif
}

}  // namespace dcmrank
