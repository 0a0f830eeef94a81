// How many rows the allowed pairs can match, whatever they cost: augmenting paths, found breadth
// first over rows of bits. The reduction asks this first, so no method meets an infeasible task.
#pragma once

#include <bit>
#include <cstdint>
#include <vector>

#include "methods/classic/task.hpp"

namespace lsap::classic {

struct Matchable {
  int size = 0;
  // If size is short of the rows: some rows, and the fewer columns that are allowed to them.
  std::vector<int> witness_rows, witness_cols;
};

template <class Allowed>
Matchable largest_matching(int rows, int cols, Allowed allowed, Control& control) {
  using Bits = std::vector<std::uint64_t>;
  const int words = (cols + 63) / 64;
  Pacer pacer(control);
  std::vector<Bits> partners(rows, Bits(words));
  for (int row = 0; row < rows; ++row) {
    for (int col = 0; col < cols; ++col) {
      partners[row][col / 64] |= std::uint64_t{allowed(row, col)} << (col % 64);
    }
    pacer.spend(cols);
  }

  Solution<int> pairs(Task<int>{nullptr, rows, cols, control});
  std::vector<int> via(cols), tree;
  Bits seen, dead(words);  // no path will ever leave the columns of a search that failed
  const auto find_free_col = [&](int root) {
    seen = dead;
    tree.assign(1, root);
    for (std::size_t next = 0; next < tree.size(); ++next) {
      const int row = tree[next];
      pacer.spend(words);
      for (int word = 0; word < words; ++word) {
        std::uint64_t fresh = partners[row][word] & ~seen[word];
        for (seen[word] |= fresh; fresh != 0; fresh &= fresh - 1) {
          const int col = 64 * word + std::countr_zero(fresh);
          via[col] = row;
          if (pairs.col_to_row[col] == kNone) return col;
          tree.push_back(pairs.col_to_row[col]);
        }
      }
    }
    return kNone;
  };

  Matchable result;
  for (int root = 0; root < rows; ++root) {
    if (const int col = find_free_col(root); col != kNone) {
      pairs.augment(col, via);
      ++result.size;
      continue;
    }
    dead = seen;
    if (!result.witness_rows.empty()) continue;
    result.witness_rows = tree;
    for (const int row : tree) {
      if (row != root) result.witness_cols.push_back(pairs.row_to_col[row]);
    }
  }
  return result;
}

}  // namespace lsap::classic
