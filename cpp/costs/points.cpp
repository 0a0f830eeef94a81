#include "costs/points.hpp"

#include "costs/boxes.hpp"

namespace lsap {

PointCosts::PointCosts(const PointSets& points, double sign, std::vector<double> owned)
    : Costs(points.rows, points.cols, false),
      points_(points),
      sign_(sign),
      owned_(std::move(owned)),
      step_(padded(cols)) {
  col_axes_.assign(step_ * points.dimensions + step_, 0);
  for (std::ptrdiff_t col = 0; col < cols; ++col) {
    for (int k = 0; k < points.dimensions; ++k) {
      col_axes_[k * step_ + col] = points.col_points[col * points.dimensions + k];
    }
  }
}

PointCosts::~PointCosts() = default;

void PointCosts::arrange(Control& control) {
  // Boxes help once there are several along each axis; until then a scan opens nearly all.
  const double boxes = cols / static_cast<double>(Boxes::kSize);
  const int dimensions = points_.dimensions;
  if (boxes_ || dimensions == 0 || boxes < 16 * std::ldexp(1, std::max(dimensions, 2)) ||
      rows < kLanes)
    return;
  Pacer pacer(control);
  boxes_ = std::make_unique<Boxes>(points_, sign_, pacer);
}

Row PointCosts::row(int index, double* scratch) const {
  kernels().distances(points_.metric, points_.row_point(index), col_axes_.data(), step_,
                      points_.dimensions, padded(cols), scratch);
  return {scratch, Element::f64, sign_, cols};
}

Wide PointCosts::exact(int index, int col) const {
  double some[kPad];
  kernels().distances(points_.metric, points_.row_point(index), &col_axes_[col / kPad * kPad],
                      step_, points_.dimensions, kPad, some);
  return sign_ * some[col % kPad];
}

std::unique_ptr<Costs> PointCosts::sample(std::span<const int> some_rows,
                                          std::span<const int> some_cols) const {
  std::vector<double> kept;
  const auto keep = [&](const PointSets& from, std::span<const int> lines) {
    for (const int line : lines)
      kept.insert(kept.end(), from.row_point(line), from.row_point(line + 1));
  };
  keep(points_, some_rows);
  keep(points_.transposed(), some_cols);
  PointSets some = points_;
  some.rows = static_cast<int>(some_rows.size());
  some.cols = static_cast<int>(some_cols.size());
  some.row_points = kept.data();
  some.col_points = some.row_point(some.rows);
  return std::make_unique<PointCosts>(some, sign_, std::move(kept));
}

}  // namespace lsap
