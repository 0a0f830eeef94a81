// Other costs times a power of two, which keeps sums of huge ones from overflowing.
#pragma once

#include "costs/costs.hpp"

namespace lsap {

class ScaledCosts final : public Costs {
 public:
  ScaledCosts(const Costs& costs, double scale)
      : Costs(costs.rows, costs.cols, costs.integers), costs_(costs), scale_(scale) {}

  bool sparse() const override { return costs_.sparse(); }
  int entries(int row) const override { return costs_.entries(row); }
  const std::int32_t* entry_cols(int row) const override { return costs_.entry_cols(row); }
  Wide exact(int row, int entry) const override { return costs_.exact(row, entry).scaled(scale_); }
  Row row(int row, double* scratch) const override {
    Row entries = costs_.row(row, scratch);
    entries.sign *= scale_;
    return entries;
  }

 private:
  const Costs& costs_;
  double scale_;
};

}  // namespace lsap
