// The scan: one pass over a row that finds its best columns and a floor under all the others.
//
// Column j belongs to lane j % 32. A cell is the part of a lane within a chunk of 256 columns.
// The pass keeps each cell's minimum; the floor is the k-th least of the lanes' minima, and only
// the cells under it are read again. At k = 16, about 21 columns lie under it.
#pragma once

#include "simd/vector.hpp"

namespace lsap::LSAP_TARGET {
namespace {

constexpr int kCellDepth = 8;
constexpr int kChunk = kLanes * kCellDepth;
constexpr int kVectors = kLanes / kWidth;

template <class T>
class RowScan {
 public:
  RowScan(const ScanInput& in, ScanOutput& out)
      : costs_(static_cast<const T*>(in.costs)),
        in_(in),
        out_(out),
        chunks_((in.cols + kChunk - 1) / kChunk) {}

  bool run() {
    if (!find_cell_minima()) return false;
    out_.floor = find_floor();
    out_.count = 0;
    list_under_floor();
    if (out_.count < in_.lanes && out_.floor < kInfinity) list_ties();
    for (int k = 0; k < out_.count; ++k) out_.costs[k] = cost(out_.cols[k]);
    return true;
  }

 private:
  double cost(int col) const { return in_.sign * static_cast<double>(costs_[col]); }
  double value(int col) const { return cost(col) + in_.price[col]; }

  bool find_cell_minima() {
    const Vec sign(in_.sign);
    const T* const costs = costs_;
    const double* const price = in_.price;
    const char* const next = static_cast<const char*>(in_.next);
    const int whole = in_.cols / kLanes * kLanes;
    Soundness soundness;
    for (int chunk = 0; chunk < chunks_; ++chunk) {
      Vec minima[kVectors];
      for (Vec& minimum : minima) minimum = kInfinity;
      const int begin = chunk * kChunk, end = whole - begin < kChunk ? whole : begin + kChunk;
      for (int col = begin; col < end; col += kLanes) {
        for (std::size_t byte = 0; byte < kLanes * sizeof(T); byte += 64) {
          prefetch(next + col * sizeof(T) + byte);
        }
        for (int v = 0; v < kVectors; ++v) {
          // The product is exact, so fusing it changes no bit.
          const Vec values =
              xsimd::fma(load(costs + col + v * kWidth), sign, load(price + col + v * kWidth));
          if constexpr (std::is_floating_point_v<T>) soundness.see(values);
          minima[v] = xsimd::min(minima[v], values);
        }
      }
      for (int v = 0; v < kVectors; ++v) {
        minima[v].store_unaligned(out_.cells + chunk * kLanes + v * kWidth);
      }
    }
    double* const last = out_.cells + (chunks_ - 1) * kLanes - whole;
    int col = whole;
    for (; col + kWidth <= in_.cols; col += kWidth) {
      const Vec values = xsimd::fma(load(costs + col), sign, load(price + col));
      soundness.see(values);
      xsimd::min(load(last + col), values).store_unaligned(last + col);
    }
    for (; col < in_.cols; ++col) {
      const double tail = value(col);
      soundness.see(tail);
      last[col] = tail < last[col] ? tail : last[col];
    }
    return soundness.holds();
  }

  double find_floor() const {
    double lanes[kLanes];
    for (int lane = 0; lane < kLanes; lane += kWidth) {
      Vec minimum = load(out_.cells + lane);
      for (int chunk = 1; chunk < chunks_; ++chunk) {
        minimum = xsimd::min(minimum, load(out_.cells + chunk * kLanes + lane));
      }
      minimum.store_unaligned(lanes + lane);
    }
    using Count = xsimd::batch<std::int64_t>;
    Vec floor = kInfinity;
    for (int lane = 0; lane < kLanes; lane += kWidth) {
      const Vec own = load(lanes + lane);
      Count rank = 0;
      for (const double other : lanes) {
        rank = xsimd::incr_if(rank, xsimd::batch_bool_cast<std::int64_t>(Vec(other) <= own));
      }
      const auto high = xsimd::batch_bool_cast<double>(rank >= Count(in_.lanes));
      floor = xsimd::min(floor, xsimd::select(high, own, Vec(kInfinity)));
    }
    return least(floor);
  }

  template <class Test>
  std::uint32_t cells_where(int chunk, Test test) const {
    std::uint32_t bits = 0;
    for (int lane = 0; lane < kLanes; lane += kWidth) {
      bits |= static_cast<std::uint32_t>(test(load(out_.cells + chunk * kLanes + lane)).mask())
              << lane;
    }
    return bits;
  }

  void list_under_floor() {
    const double floor = out_.floor;
    std::uint32_t* const firsts = out_.masks;
    int cells = 0;
    for (int chunk = 0; chunk < chunks_; ++chunk) {
      std::uint32_t bits = cells_where(chunk, [floor](Vec cell) { return cell < Vec(floor); });
      for (; bits; bits &= bits - 1) firsts[cells++] = chunk * kChunk + lowest_bit(bits);
    }
    const T* const costs = costs_;
    const double* const price = in_.price;
    const double sign = in_.sign;
    const int cols = in_.cols;
    std::int32_t* const listed = out_.cols;
    int count = 0;
    for (int cell = 0; cell < cells; ++cell) {
      const int first = firsts[cell];
      const auto consider = [&](int col) {
        listed[count] = col;
        count += sign * static_cast<double>(costs[col]) + price[col] < floor;
      };
      if (cols - first > kChunk - kLanes) {
        for (int k = 0; k < kCellDepth; ++k) consider(first + k * kLanes);
      } else {
        for (int col = first; col < cols; col += kLanes) consider(col);
      }
    }
    out_.count = count;
  }

  // One tie from each of some cells, drawn by the seed so that tied rows list different columns.
  void list_ties() {
    const double floor = out_.floor;
    std::uint32_t* const tied = out_.masks;
    int chunks_left = 0;
    for (int chunk = 0; chunk < chunks_; ++chunk) {
      tied[chunk] = cells_where(chunk, [floor](Vec cell) { return cell == Vec(floor); });
      chunks_left += tied[chunk] != 0;
    }
    const auto strike = [&](int chunk, int lane) {
      if (tied[chunk] == 1u << lane) --chunks_left;
      tied[chunk] &= ~(1u << lane);
    };
    if (in_.diagonal < in_.cols && value(in_.diagonal) == floor) {
      out_.cols[out_.count++] = in_.diagonal;
      strike(in_.diagonal / kChunk, in_.diagonal % kLanes);
    }
    for (std::uint32_t draw = in_.seed; chunks_left > 0 && out_.count < in_.lanes;) {
      draw = draw * 1664525u + 1013904223u;
      int chunk = static_cast<int>((std::uint64_t{draw} * chunks_) >> 32);
      while (!tied[chunk]) chunk = chunk + 1 < chunks_ ? chunk + 1 : 0;
      const int turn = (draw >> 14) % kLanes, depth = (draw >> 10) % kCellDepth;
      const int lane = (turn + lowest_bit(tied[chunk] * 0x100000001ull >> turn)) % kLanes;
      strike(chunk, lane);
      const int first = chunk * kChunk + lane;
      std::uint32_t hits = 0;
      for (int k = 0; k < kCellDepth && k * kLanes < in_.cols - first; ++k) {
        hits |= std::uint32_t{value(first + k * kLanes) == floor} << k;
      }
      if (!hits) continue;  // another thread changed the row
      const int k = (depth + lowest_bit(hits * 0x101u >> depth)) % kCellDepth;
      out_.cols[out_.count++] = first + k * kLanes;
    }
  }

  const T* costs_;
  const ScanInput& in_;
  ScanOutput& out_;
  int chunks_;
};

template <class T>
bool scan(const ScanInput& in, ScanOutput& out) {
  return RowScan<T>(in, out).run();
}

}  // namespace
}  // namespace lsap::LSAP_TARGET
