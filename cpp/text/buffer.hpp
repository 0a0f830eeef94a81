// A growing array that can be handed over. Unlike std::vector it grows by realloc, which moves
// large blocks without holding two copies.
#pragma once

#include <cstddef>
#include <cstdlib>
#include <new>
#include <utility>

namespace lsap::text {

template <class T>
class Buffer {
 public:
  Buffer() = default;
  Buffer(const Buffer&) = delete;
  Buffer& operator=(const Buffer&) = delete;
  ~Buffer() { std::free(data_); }

  std::size_t size() const { return size_; }
  void truncate(std::size_t size) { size_ = size < size_ ? size : size_; }

  void push(T value) {
    *room(1) = value;
    keep(1);
  }

  // Where up to `count` more items may be written, and how many of them were.
  T* room(std::size_t count) {
    if (capacity_ - size_ < count) reallocate(capacity_ + capacity_ / 2 + count);
    return data_ + size_;
  }
  void keep(std::size_t count) { size_ += count; }

  // The caller frees the result with std::free.
  T* release() {
    reallocate(size_ + 1);
    size_ = capacity_ = 0;
    return std::exchange(data_, nullptr);
  }

 private:
  void reallocate(std::size_t capacity) {
    void* moved = std::realloc(data_, capacity * sizeof(T));
    if (moved == nullptr) throw std::bad_alloc();
    data_ = static_cast<T*>(moved);
    capacity_ = capacity;
  }

  T* data_ = nullptr;
  std::size_t size_ = 0;
  std::size_t capacity_ = 0;
};

}  // namespace lsap::text
