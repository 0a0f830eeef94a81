// A request's costs as the variants read them: signed, oriented, and exact where it matters.
#pragma once

#include <algorithm>
#include <memory>

#include "engine/request.hpp"
#include "engine/survey.hpp"

namespace lsap {

// Every integer below this is a double.
inline constexpr double kExactInDouble = 0x1p53;
// This share of a sum's terms covers what adding them in doubles can lose.
inline constexpr double kRounding = 0x1p-49;

inline std::unique_ptr<Costs> open_costs(const Request& request, bool transposed,
                                         Control& control) {
  const Reading reading{request.maximize ? -1.0 : 1.0, request.nan_forbids};
  std::unique_ptr<Costs> costs;
  if (const auto* matrix = std::get_if<Matrix>(&request.costs)) {
    costs = std::make_unique<DenseCosts>(transposed ? matrix->transposed() : *matrix, reading);
  } else if (const auto* points = std::get_if<PointSets>(&request.costs)) {
    costs = std::make_unique<PointCosts>(transposed ? points->transposed() : *points, reading.sign);
  } else {
    const auto& compressed = std::get<CompressedRows>(request.costs);
    costs = std::make_unique<SparseCosts>(compressed, transposed, reading, control);
  }
  costs->arrange(control);
  return costs;
}

// The largest finite magnitude. Throws InvalidCost in the request's terms.
inline double checked_magnitude(const Costs& costs, const Request& request, bool transposed,
                                Context& context) {
  try {
    return largest_cost(costs, transposed, context);
  } catch (const InvalidCost& bad) {
    throw InvalidCost(transposed ? bad.col : bad.row, transposed ? bad.row : bad.col,
                      request.maximize ? -bad.value : bad.value);
  }
}

// A power of two by which sums of costs of this magnitude stay finite.
inline double safe_scale(double magnitude) { return magnitude < 0x1p960 ? 1 : 0x1p-64; }

// Holds one row at a time.
class Reader {
 public:
  explicit Reader(const Costs& costs)
      : costs_(costs),
        values_(padded(costs.cols) + kPad),
        any_(costs.cols / 64 + 2, ~std::uint64_t{0}) {}

  // Throws Unsound.
  void load(int row, Pacer& pacer) {
    entries_ = costs_.load(row_ = row, values_.data());
    pacer.spend(entries_.count + 32);
  }

  int count() const { return entries_.count; }
  int col(int entry) const { return entries_.col(entry); }
  double rough(int entry) const { return values_[entry]; }

  Wide exact(int entry) const {
    const double cost = values_[entry];
    return costs_.integers && std::abs(cost) >= kExactInDouble ? costs_.exact(row_, entry) : cost;
  }

  // Lists the entries where offset + (cost + price) is under both the column's ceiling and `bound`.
  int under(const double* price, const double* ceiling, double offset, double bound,
            std::int32_t* out) const {
    if (!entries_.cols) {
      return kernels().improved(values_.data(), price, ceiling, count(), offset, bound, out);
    }
    int found = 0;
    for (int entry = 0; entry < count(); ++entry) {
      const int at = entries_.cols[entry];
      out[found] = entry;
      found += offset + (values_[entry] + price[at]) < std::min(ceiling[at], bound);
    }
    return found;
  }

  // Until the next load.
  void forbid(int col) {
    const std::int32_t* const cols = entries_.cols;
    const auto entry = cols ? std::lower_bound(cols, cols + count(), col) - cols : col;
    if (entry < count() && entries_.col(static_cast<int>(entry)) == col) values_[entry] = kInf;
  }

  // Of cost + price. `price` is padded with +inf.
  double least(const double* price) {
    if (!entries_.cols) {
      const int width = padded(count());
      std::fill(values_.data() + count(), values_.data() + width, kInf);
      return kernels().best_in_row(values_.data(), price, any_.data(), width).best;
    }
    double least = kInf;
    for (int entry = 0; entry < count(); ++entry) {
      least = std::min(least, values_[entry] + price[col(entry)]);
    }
    return least;
  }

  // Raises offers[col] to value - cost.
  void raise(double value, double* offers) const {
    if (!entries_.cols) return kernels().raise_prices(values_.data(), value, count(), offers);
    for (int entry = 0; entry < count(); ++entry) {
      offers[col(entry)] = std::max(offers[col(entry)], value - values_[entry]);
    }
  }

 private:
  const Costs& costs_;
  Buffer<double> values_;
  std::vector<std::uint64_t> any_;  // tells the kernel that any column may win a tie
  Row entries_{};
  int row_ = 0;
};

}  // namespace lsap
