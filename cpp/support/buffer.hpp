// Buffer: an uninitialised array that starts on a cache line and keeps its memory when reused.
#pragma once

#include <algorithm>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <type_traits>

#ifdef LSAP_ADDRESS_SANITIZER
#include <sanitizer/asan_interface.h>
#endif
#ifdef __linux__
#include <sys/mman.h>
#endif

namespace lsap {

inline void prefetch([[maybe_unused]] const void* address) {
#ifdef __GNUC__
  __builtin_prefetch(address);
  asm volatile("");  // or GCC deletes a loop that only prefetches
#endif
}

template <class T>
class Buffer {
  static_assert(std::is_trivially_copyable_v<T>);

 public:
  Buffer() = default;
  explicit Buffer(std::size_t count) { reserve(count); }

  // Room for `count` values. What was held is lost if it has to grow.
  T* reserve(std::size_t count) {
    if (count > capacity_) grow(count);
    return data_;
  }

  T* assign(std::size_t count, T value) {
    std::fill_n(reserve(count), count, value);
    return data_;
  }

  T* data() const { return data_; }
  T& operator[](std::size_t index) const { return data_[index]; }

 private:
  static constexpr std::size_t kLine = 64, kHugePage = 2 << 20;

  void grow(std::size_t count) {
    const std::size_t bytes = count * sizeof(T);
    const std::size_t alignment = bytes >= 2 * kHugePage ? kHugePage : kLine;
    memory_.reset(new std::byte[bytes + alignment]);
    const auto address = reinterpret_cast<std::uintptr_t>(memory_.get());
    data_ = reinterpret_cast<T*>(memory_.get() + (alignment - address % alignment));
#ifdef LSAP_ADDRESS_SANITIZER  // the slack for alignment would hide small overruns
    ASAN_POISON_MEMORY_REGION(memory_.get(), bytes + alignment);
    ASAN_UNPOISON_MEMORY_REGION(data_, bytes);
#endif
    capacity_ = count;
#ifdef MADV_HUGEPAGE
    // Faulting in small pages costs several times more than filling them.
    if (alignment == kHugePage) madvise(data_, bytes, MADV_HUGEPAGE);
#endif
  }

  std::unique_ptr<std::byte[]> memory_;
  T* data_ = nullptr;
  std::size_t capacity_ = 0;
};

}  // namespace lsap
