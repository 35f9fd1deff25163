// A vector for large arrays of numbers: `Buffer<T>(n)` leaves its elements unset, so that the
// threads that fill it are the first to touch it, and large ones ask for huge pages.
#pragma once

#include <cstddef>
#include <new>
#include <utility>
#include <vector>

namespace dcmrank {

void* allocate_buffer(std::size_t bytes);
void release_buffer(void* memory, std::size_t bytes) noexcept;

// While one of these lives, its thread keeps the large blocks that it releases and allocates them
// again. A loop over replicates then does not wait for the system to clear fresh pages each time.
class BufferReuse {
 public:
  BufferReuse();
  BufferReuse(const BufferReuse&) = delete;
  BufferReuse& operator=(const BufferReuse&) = delete;
  ~BufferReuse();

  // A kept block of exactly this size, or null.
  void* take(std::size_t bytes) noexcept;
  // Frees the oldest blocks if it would hold too many, or too much.
  void keep(void* memory, std::size_t bytes) noexcept;

  static constexpr std::size_t kMostBytes = std::size_t{128} << 20;

 private:
  struct Block {
    void* memory;
    std::size_t bytes;
  };

  std::vector<Block> blocks_;  // oldest first
  std::size_t held_bytes_ = 0;
  BufferReuse* outer_;
};

template <class T>
struct BufferAllocator {
  using value_type = T;

  BufferAllocator() = default;
  template <class Other>
  explicit BufferAllocator(const BufferAllocator<Other>& /*other*/) noexcept {}

  T* allocate(std::size_t count) { return static_cast<T*>(allocate_buffer(count * sizeof(T))); }
  void deallocate(T* memory, std::size_t count) noexcept {
    release_buffer(static_cast<void*>(memory), count * sizeof(T));
  }

  template <class Element, class... Arguments>
  void construct(Element* place, Arguments&&... arguments) {
    if constexpr (sizeof...(Arguments) == 0) {
      ::new (static_cast<void*>(place)) Element;
    } else {
      ::new (static_cast<void*>(place)) Element(std::forward<Arguments>(arguments)...);
    }
  }

  bool operator==(const BufferAllocator&) const = default;
};

template <class T>
using Buffer = std::vector<T, BufferAllocator<T>>;

}  // namespace dcmrank
