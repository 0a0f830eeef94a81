// Turning costs into integers without loss: each is counted in units of one power of two.
#pragma once

#include <algorithm>
#include <bit>
#include <cstdint>
#include <type_traits>

#include "methods/classic/number.hpp"

namespace lsap::classic {

// The value (negative ? -1 : 1) * magnitude * 2^exponent.
struct Parts {
  std::uint64_t magnitude;
  int exponent;
  bool negative;
};

inline Parts parts(std::uint64_t value) { return {value, 0, false}; }

inline Parts parts(std::int64_t value) {
  const auto bits = static_cast<std::uint64_t>(value);
  return {value < 0 ? 0 - bits : bits, 0, value < 0};
}

inline Parts parts(double value) {
  constexpr std::uint64_t kImplicitBit = std::uint64_t{1} << 52;
  const auto bits = std::bit_cast<std::uint64_t>(value);
  const int biased = static_cast<int>(bits >> 52 & 0x7ff);
  const std::uint64_t magnitude = (bits & (kImplicitBit - 1)) | (biased ? kImplicitBit : 0);
  return {magnitude, std::max(biased, 1) - 1075, bits >> 63 != 0};
}

inline constexpr int kAboveAllBits = 1024;

// The largest e for which 2^e divides the value.
inline int finest_bit(double value) {
  const Parts split = parts(value);
  return split.magnitude ? split.exponent + std::countr_zero(split.magnitude) : kAboveAllBits;
}

// value / 2^unit, modulo 2^(64 K).
template <int K, class Value>
Long<K> count_units(Value value, int unit) {
  const Parts split = parts(value);
  const int shift = split.exponent - unit;
  Long<K> count;
  if (shift < 0) {
    count.words[0] = shift > -64 ? split.magnitude >> -shift : 0;
  } else if (const int word = shift / 64, bit = shift % 64; word < K) {
    count.words[word] = split.magnitude << bit;
    if (bit > 0 && word + 1 < K) count.words[word + 1] = split.magnitude >> (64 - bit);
  }
  return split.negative ? -count : count;
}

// (negate ? -value : value) / 2^unit - offset. The terms may wrap; only the result has to fit.
template <class Number, class Value>
Number encode(Value value, bool negate, int unit, const Number& offset) {
  if constexpr (std::is_integral_v<Number>) {
    const std::uint64_t count = count_units<1>(value, unit).words[0];
    return static_cast<Number>((negate ? 0 - count : count) - static_cast<std::uint64_t>(offset));
  } else {
    const Number count = count_units<sizeof(Number) / 8>(value, unit);
    return (negate ? -count : count) - offset;
  }
}

}  // namespace lsap::classic
