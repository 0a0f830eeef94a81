// Dense costs in which each column appears once for each of its places. Nothing is copied.
#pragma once

#include <vector>

#include "costs/costs.hpp"

namespace lsap {

class RepeatedCosts final : public Costs {
 public:
  // `places` holds the column of each place.
  RepeatedCosts(const Costs& costs, std::span<const int> some_rows, std::span<const int> places)
      : Costs(static_cast<int>(some_rows.size()), static_cast<int>(places.size()), costs.integers),
        costs_(costs),
        rows_(some_rows),
        places_(places),
        whole_(padded(costs.cols)) {}

  Wide exact(int index, int place) const override {
    return costs_.exact(rows_[index], places_[place]);
  }
  Row row(int index, double* scratch) const override {
    costs_.load(rows_[index], whole_.data());
    for (int place = 0; place < cols; ++place) scratch[place] = whole_[places_[place]];
    return {scratch, Element::f64, 1, cols};
  }

 private:
  const Costs& costs_;
  std::span<const int> rows_, places_;
  Buffer<double> whole_;  // so only one thread may read
};

}  // namespace lsap
