#include "dcmrank/base/buffer.hpp"

#include <algorithm>
#include <bit>

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace dcmrank {
namespace {

constexpr std::size_t kCacheLine = 64;
constexpr std::size_t kHugePage = std::size_t{2} << 20;
// The system's allocator reuses smaller blocks by itself.
constexpr std::size_t kLeastKeptBytes = std::size_t{16} << 10;
// About twice the arrays of one replicate.
constexpr std::size_t kMostKeptBlocks = 64;

thread_local BufferReuse* reuse = nullptr;

// A large block is whole huge pages, since a last part would get small ones. A middling one grows
// by up to an eighth, so that arrays of nearly the same size can take each other's place.
std::size_t block_size(std::size_t bytes) {
  if (bytes < kLeastKeptBytes) return bytes;
  const std::size_t unit = bytes >= kHugePage ? kHugePage : std::bit_floor(bytes) / 8;
  return bytes + (unit - bytes % unit) % unit;
}

std::align_val_t alignment_for(std::size_t bytes) {
  return std::align_val_t{bytes >= kHugePage ? kHugePage : kCacheLine};
}

void free_block(void* memory, std::size_t bytes) noexcept {
  ::operator delete(memory, alignment_for(bytes));
}

bool is_reused(std::size_t bytes) {
  return bytes >= kLeastKeptBytes && bytes <= BufferReuse::kMostBytes && reuse != nullptr;
}

}  // namespace

BufferReuse::BufferReuse() : outer_(reuse) {
  blocks_.reserve(kMostKeptBlocks);
  reuse = this;
}

BufferReuse::~BufferReuse() {
  reuse = outer_;
  for (const Block& block : blocks_) free_block(block.memory, block.bytes);
}

// The newest block is the likeliest to be in cache.
void* BufferReuse::take(std::size_t bytes) noexcept {
  const auto found = std::ranges::find(blocks_.rbegin(), blocks_.rend(), bytes, &Block::bytes);
  if (found == blocks_.rend()) return nullptr;
  void* memory = found->memory;
  blocks_.erase(std::next(found).base());
  held_bytes_ -= bytes;
  return memory;
}

void BufferReuse::keep(void* memory, std::size_t bytes) noexcept {
  while (blocks_.size() == kMostKeptBlocks || held_bytes_ + bytes > kMostBytes) {
    free_block(blocks_.front().memory, blocks_.front().bytes);
    held_bytes_ -= blocks_.front().bytes;
    blocks_.erase(blocks_.begin());
  }
  blocks_.push_back({memory, bytes});
  held_bytes_ += bytes;
}

void* allocate_buffer(std::size_t bytes) {
  bytes = block_size(bytes);
  if (void* kept = is_reused(bytes) ? reuse->take(bytes) : nullptr) return kept;
  void* memory = ::operator new(bytes, alignment_for(bytes));
#if defined(__linux__)
  // Random reads over small pages miss the TLB. The advice may be declined.
  if (bytes >= kHugePage) madvise(memory, bytes, MADV_HUGEPAGE);
#endif
  return memory;
}

void release_buffer(void* memory, std::size_t bytes) noexcept {
  bytes = block_size(bytes);
  if (is_reused(bytes)) {
    reuse->keep(memory, bytes);
  } else {
    free_block(memory, bytes);
  }
}

}  // namespace dcmrank
