// Each round grows breadth-first trees from all the free rows at once, and flips one path in each
// tree that reaches a free column. A round reads each row at most once and gains a pair.
#include "engine/cardinality.hpp"

#include <algorithm>

namespace lsap {
namespace {

class Forest {
 public:
  Forest(const Problem& problem, std::span<const int> known, Context& context)
      : problem_(problem),
        context_(context),
        row_to_col_(problem.rows(), kFree),
        col_to_row_(problem.cols(), kFree),
        reached_from_(problem.cols()),
        root_(problem.rows()),
        costs_(padded(problem.cols())) {
    for (int row = 0; row < std::ssize(known); ++row) {
      if (known[row] < 0 || !counts(row)) continue;
      row_to_col_[row] = known[row];
      col_to_row_[known[row]] = row;
    }
  }

  Cardinality run() {
    while (grow()) {
    }
    const auto pairs = std::ranges::count_if(row_to_col_, [](int col) { return col != kFree; });
    if (queue_.empty()) return {static_cast<int>(pairs), {}};
    // The first tree was not grown alone, so its rows may reach columns of the others.
    const int root = queue_.front();
    queue_.assign(1, root);
    explore();
    Infeasible witness;
    witness.rows = queue_;
    for (const int row : queue_) {
      if (row != root) witness.cols.push_back(row_to_col_[row]);
    }
    return {static_cast<int>(pairs), witness};
  }

 private:
  bool counts(int row) const { return problem_.escape<double>(row) == kInf; }

  bool grow() {
    queue_.clear();
    for (int row = 0; row < problem_.rows(); ++row) {
      if (row_to_col_[row] == kFree && counts(row)) queue_.push_back(root_[row] = row);
    }
    return explore();
  }

  bool explore() {
    std::ranges::fill(reached_from_, kFree);
    bool gained = false;
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      const int row = queue_[next];
      if (row_to_col_[root_[row]] == kFree) gained |= extend(row);
    }
    return gained;
  }

  bool extend(int row) {
    const Row entries = problem_.costs.load(row, costs_.data());
    context_.pacer.spend(entries.count + 16);
    const auto usable = [&](int entry) { return costs_[entry] < kInf; };
    for (int entry = 0; entry < entries.count; ++entry) {
      if (const int col = entries.col(entry); (col_to_row_[col] == kFree) & usable(entry)) {
        reached_from_[col] = row;
        flip(col);
        return true;
      }
    }
    for (int entry = 0; entry < entries.count; ++entry) {
      if (const int col = entries.col(entry); (reached_from_[col] == kFree) & usable(entry)) {
        reached_from_[col] = row;
        root_[col_to_row_[col]] = root_[row];
        queue_.push_back(col_to_row_[col]);
      }
    }
    return false;
  }

  void flip(int col) {
    while (col != kFree) {
      const int row = col_to_row_[col] = reached_from_[col];
      col = std::exchange(row_to_col_[row], col);
    }
  }

  const Problem& problem_;
  Context& context_;
  std::vector<int> row_to_col_, col_to_row_, reached_from_, root_, queue_;
  Buffer<double> costs_;
};

}  // namespace

Cardinality largest_matching(const Problem& problem, std::span<const int> known, Context& context) {
  return Forest(problem, known, context).run();
}

}  // namespace lsap
