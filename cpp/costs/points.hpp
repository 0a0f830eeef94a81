// Costs computed from two sets of points, a row at a time.
#pragma once

#include <vector>

#include "costs/costs.hpp"

namespace lsap {

// Someone else's points, finite and stored one after another.
struct PointSets {
  int rows = 0, cols = 0, dimensions = 0;
  Metric metric = Metric::squares;
  const double* row_points = nullptr;
  const double* col_points = nullptr;

  PointSets transposed() const { return {cols, rows, dimensions, metric, col_points, row_points}; }
};

class PointCosts final : public Costs {
 public:
  PointCosts(const PointSets& given, double sign);

  Row row(int row, double* scratch) const override;
  Wide exact(int row, int col) const override;
  std::unique_ptr<Costs> sample(std::span<const int> rows,
                                std::span<const int> cols) const override;

 private:
  const double* point(int row) const { return row_points_.data() + std::size_t{1} * row * dimensions_; }

  int dimensions_;
  Metric metric_;
  double sign_;
  std::vector<double> row_points_;
  std::ptrdiff_t step_;
  Buffer<double> col_axes_;  // coordinate k of column j is at k * step_ + j
};

}  // namespace lsap
