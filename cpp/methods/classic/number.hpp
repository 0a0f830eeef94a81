// The arithmetic of the classic methods: int32, int64 and Long<K>, an integer of K words.
//
// A float is an integer times a power of two, so costs of any type become integers without loss
// (see encode.hpp). With no rounding, "a zero" and "a tight edge" mean what they mean on paper, and
// no method needs a tolerance. Wide would not do: its sums are exact only over 100 bits.
//
// Overflow bound: cells lie in [0, M], with M below 2^(bits - 7). No method forms a value beyond
// 16 M, so every real value is far below kFar, and 2 kFar + 16 M still fits.
#pragma once

#include <array>
#include <cstdint>
#include <type_traits>

#ifdef _MSC_VER
#define LSAP_OUT_OF_LINE __declspec(noinline)
#else
#define LSAP_OUT_OF_LINE __attribute__((noinline))
#endif

namespace lsap::classic {

// && and || without a branch, which would be mispredicted or keep a loop from being vectorised.
inline bool both(bool a, bool b) { return a & b; }
inline bool either(bool a, bool b) { return a | b; }

// Two's complement, with the lowest word first. Sums wrap.
template <int K>
struct Long {
  std::array<std::uint64_t, K> words{};

  Long& operator+=(const Long& other) {
    if constexpr (K <= 2) {
      add(other);
    } else {
      add_out_of_line(other);
    }
    return *this;
  }

  Long& operator-=(const Long& other) {
    if constexpr (K <= 2) {
      subtract(other);
    } else {
      subtract_out_of_line(other);
    }
    return *this;
  }

  friend Long operator+(Long a, const Long& b) { return a += b; }
  friend Long operator-(Long a, const Long& b) { return a -= b; }
  friend Long operator-(const Long& a) { return Long{} - a; }

  friend bool operator==(const Long& a, const Long& b) {
    if constexpr (K == 2) return both(a.words[0] == b.words[0], a.words[1] == b.words[1]);
    return a.first_difference(b) < 0;
  }

  friend bool operator<(const Long& a, const Long& b) {
    if constexpr (K == 2) {
      const auto top_a = static_cast<std::int64_t>(a.words[1]);
      const auto top_b = static_cast<std::int64_t>(b.words[1]);
      return either(top_a < top_b, both(top_a == top_b, a.words[0] < b.words[0]));
    } else {
      const int k = a.first_difference(b);
      const std::uint64_t sign = std::uint64_t{k == K - 1} << 63;
      return k >= 0 && (a.words[k] ^ sign) < (b.words[k] ^ sign);
    }
  }

 private:
  void add(const Long& other) {
    std::uint64_t carry = 0;
    for (int k = 0; k < K; ++k) {
      const std::uint64_t part = words[k] + other.words[k], sum = part + carry;
      carry = either(part < words[k], sum < part);
      words[k] = sum;
    }
  }

  void subtract(const Long& other) {
    std::uint64_t borrow = 0;
    for (int k = 0; k < K; ++k) {
      const std::uint64_t part = words[k] - other.words[k], difference = part - borrow;
      borrow = either(words[k] < other.words[k], part < borrow);
      words[k] = difference;
    }
  }

  // Inlined into every method, the loops over long numbers would slow the build for no gain.
  LSAP_OUT_OF_LINE void add_out_of_line(const Long& other) { add(other); }
  LSAP_OUT_OF_LINE void subtract_out_of_line(const Long& other) { subtract(other); }

  // The highest word that differs, or -1.
  LSAP_OUT_OF_LINE int first_difference(const Long& other) const {
    int k = K - 1;
    while (k >= 0 && words[k] == other.words[k]) --k;
    return k;
  }
};

// The word that holds the sign.
template <class Number>
auto top_word(const Number& number) {
  if constexpr (std::is_integral_v<Number>) {
    return number;
  } else {
    return static_cast<std::int64_t>(number.words.back());
  }
}

template <class Number>
inline constexpr Number kZero{};

// Stands for "not reached": 2^(bits - 3).
template <class Number>
inline constexpr Number kFar = [] {
  Number far{};
  if constexpr (std::is_integral_v<Number>) {
    far = Number{1} << (8 * sizeof(Number) - 3);
  } else {
    far.words.back() = std::uint64_t{1} << 61;
  }
  return far;
}();

}  // namespace lsap::classic
