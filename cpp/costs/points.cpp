#include "costs/points.hpp"

namespace lsap {

PointCosts::PointCosts(const PointSets& given, double sign)
    : Costs(given.rows, given.cols, false),
      dimensions_(given.dimensions),
      metric_(given.metric),
      sign_(sign),
      row_points_(given.row_points, given.row_points + std::size_t{1} * rows * dimensions_),
      step_(padded(cols)) {
  col_axes_.assign(step_ * dimensions_ + step_, 0);
  for (std::ptrdiff_t col = 0; col < cols; ++col) {
    for (int k = 0; k < dimensions_; ++k) {
      col_axes_[k * step_ + col] = given.col_points[col * dimensions_ + k];
    }
  }
}

Row PointCosts::row(int index, double* scratch) const {
  kernels().distances(metric_, point(index), col_axes_.data(), step_, dimensions_, padded(cols),
                      scratch);
  return {scratch, Element::f64, sign_, cols};
}

Wide PointCosts::exact(int index, int col) const {
  double some[kPad];
  kernels().distances(metric_, point(index), col_axes_.data() + col / kPad * kPad, step_,
                      dimensions_, kPad, some);
  return sign_ * some[col % kPad];
}

std::unique_ptr<Costs> PointCosts::sample(std::span<const int> some_rows,
                                          std::span<const int> some_cols) const {
  std::vector<double> x, y;
  for (const int index : some_rows) x.insert(x.end(), point(index), point(index) + dimensions_);
  for (const int col : some_cols) {
    for (int k = 0; k < dimensions_; ++k) y.push_back(col_axes_[k * step_ + col]);
  }
  const PointSets some{static_cast<int>(some_rows.size()), static_cast<int>(some_cols.size()),
                       dimensions_, metric_, x.data(), y.data()};
  return std::make_unique<PointCosts>(some, sign_);
}

}  // namespace lsap
