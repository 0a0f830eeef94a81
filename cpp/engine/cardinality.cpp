// Pothen and Fan (1990): rounds of depth-first searches from the free rows, which share their
// marks and look ahead for a free column. Alternate rounds read the rows backwards (Duff, Kaya
// and Ucar 2011). A round takes about two reads of the costs, and all but the last gain a pair.
#include "engine/cardinality.hpp"

#include <algorithm>
#include <utility>

namespace lsap {
namespace {

class Rounds {
 public:
  Rounds(const Problem& problem, std::span<const int> known, Context& context)
      : costs_(problem.costs),
        pacer_(context.pacer),
        row_to_col_(problem.rows(), kFree),
        col_to_row_(problem.cols(), kFree),
        marked_in_(problem.cols()),
        looked_ahead_(problem.rows()),
        dense_row_(padded(problem.cols())) {
    for (int row = 0; row < problem.rows(); ++row) {
      if (problem.escape<double>(row) < kInf) continue;
      ++counted_;
      if (known.empty() || known[row] < 0) {
        free_.push_back(row);
      } else {
        col_to_row_[row_to_col_[row] = known[row]] = row;
      }
    }
  }

  Cardinality run() {
    do {
      ++round_;
    } while (std::erase_if(free_, [this](int row) { return dive(row); }) > 0);
    Cardinality result{counted_ - static_cast<int>(free_.size()), {}};
    if (free_.empty()) return result;
    ++round_;
    dive(free_.front());
    Infeasible& witness = result.witness.emplace();
    witness.rows.push_back(free_.front());
    for (int col = 0; col < costs_.cols; ++col) {
      if (marked_in_[col] != round_) continue;
      witness.cols.push_back(col);
      witness.rows.push_back(col_to_row_[col]);
    }
    return result;
  }

 private:
  struct Step {
    int row, tried;
  };

  bool dive(int root) {
    path_.assign(1, {root, 0});
    while (!path_.empty()) {
      auto& [row, tried] = path_.back();
      int col =
          find(row, looked_ahead_[row], false, [&](int j) { return col_to_row_[j] == kFree; });
      if (col != kFree) {
        for (auto step = path_.rbegin(); step != path_.rend(); ++step) {
          col_to_row_[col] = step->row;
          col = std::exchange(row_to_col_[step->row], col);
        }
        return true;
      }
      col = find(row, tried, round_ % 2, [&](int j) { return marked_in_[j] != round_; });
      if (col == kFree) {
        path_.pop_back();
      } else if (marked_in_[col] = round_; col_to_row_[col] != kFree) {
        path_.push_back({col_to_row_[col], 0});
      }
    }
    return false;
  }

  // The row's next allowed column that is wanted, or kFree; `tried` counts the entries passed.
  template <class Wanted>
  int find(int row, int& tried, bool backwards, Wanted wanted) {
    const int count = costs_.entries(row);
    if (tried == count) return kFree;
    const std::int32_t* const cols = costs_.entry_cols(row);
    if (!cols && std::exchange(loaded_, row) != row) costs_.load(row, dense_row_.data());
    pacer_.spend(cols ? 64 : count);
    for (int k = tried; k < count; ++k) {
      const int entry = backwards ? count - 1 - k : k;
      const bool fits = cols ? wanted(cols[entry]) && costs_.exact(row, entry) < kInf
                             : wanted(entry) & int{dense_row_[entry] < kInf};
      if (!fits) continue;
      tried = k + 1;
      return cols ? cols[entry] : entry;
    }
    tried = count;
    return kFree;
  }

  const Costs& costs_;
  Pacer& pacer_;
  std::vector<int> row_to_col_, col_to_row_, marked_in_, looked_ahead_, free_;
  std::vector<Step> path_;
  Buffer<double> dense_row_;
  int loaded_ = kFree, counted_ = 0, round_ = 0;
};

}  // namespace

Cardinality largest_matching(const Problem& problem, std::span<const int> known, Context& context) {
  return Rounds(problem, known, context).run();
}

}  // namespace lsap
