// Brute force. The ways to give each row a column of its own are ranked in lexicographic order: the
// digits of a rank, in the radices cols, cols - 1, ..., are its Lehmer code. Each work-item decodes
// the first rank of its run, and steps on from there in private memory.
//
// A square is walked in blocks that share all but their last TAIL rows, whose orders are unrolled.
// The sum of every candidate is still formed and compared. `table` is the reduced matrix (see
// _methods/reduction.py): no pair is forbidden, and its width leaves room for MOST_ROWS cells' sum.

#define MOST_ROWS 16
#define TAIL 5
#define TAIL_ORDERS 120

#if LIMBS <= 2
#define UNROLL _Pragma("unroll")
#else
#define UNROLL  // wide numbers would gain nothing, and take long to compile
#endif

typedef struct {
  int chosen[MOST_ROWS];
  u64 taken[MOST_ROWS + 1];  // of the first 64 columns, those that the rows above have
  int cols;
} Walk;

FUNCTION void choose(Walk* walk, int row, int col) {
  walk->chosen[row] = col;
  walk->taken[row + 1] = walk->taken[row] | (u64)(col < 64) << (col & 63);
}

// The first column from `col` on that no row above has; `cols` or more if there is none.
FUNCTION int next_free(const Walk* walk, int row, int col) {
  if (col < 64) {
    const u64 free = ~walk->taken[row] >> col;
    if (free != 0) return col + BIT_LENGTH(free & (0 - free)) - 1;
    col = 64;
  }
  for (int above = 0; above < row;) {
    const bool clash = walk->chosen[above] == col;
    col += clash;
    above = clash ? 0 : above + 1;
  }
  return col;
}

FUNCTION void decode(Walk* walk, int rows, int cols, u64 rank) {
  int code[MOST_ROWS];
  for (int row = rows - 1; row >= 0; --row) {
    code[row] = (int)(rank % (u64)(cols - row));
    rank /= (u64)(cols - row);
  }
  // Each row's column pushes up the later ones that are at it or past it.
  for (int row = rows - 2; row >= 0; --row) {
    for (int later = row + 1; later < rows; ++later) code[later] += code[later] >= code[row];
  }
  walk->cols = cols;
  walk->taken[0] = 0;
  for (int row = 0; row < rows; ++row) choose(walk, row, code[row]);
}

// Moves the first `depth` rows to their next choice, which must exist. Returns the first that
// moved.
FUNCTION int advance(Walk* walk, int depth) {
  int moved = depth, col;
  do {
    --moved;
    col = next_free(walk, moved, walk->chosen[moved] + 1);
  } while (col >= walk->cols);
  choose(walk, moved, col);
  for (int row = moved + 1; row < depth; ++row) choose(walk, row, next_free(walk, row, 0));
  return moved;
}

// The 24 orders of four columns over the four rows at `table`, from the rank `rank` on.
FUNCTION Choice visit_four(GLOBAL const Number* table, int cols, const int* free, Number above,
                           i64 rank, Choice best) {
  UNROLL for (int a = 0; a < 4; ++a) {
    const Number one = plus(above, table[free[a]]);
    UNROLL for (int b = 0; b < 4; ++b) {
      const Number two = plus(one, table[cols + free[b]]);
      UNROLL for (int c = 0; c < 4; ++c) {
        if (a == b || a == c || b == c) continue;
        const Number rest = plus(table[2 * cols + free[c]], table[3 * cols + free[6 - a - b - c]]);
        const Number total = plus(two, rest);
        if (less(total, best.value)) best = choice(total, rank);
        ++rank;
      }
    }
  }
  return best;
}

FUNCTION Choice visit_tail(GLOBAL const Number* table, const Walk* walk, int depth, Number above,
                           i64 rank, Choice best) {
  const int cols = walk->cols;
  int col = next_free(walk, depth, 0), others[TAIL - 1];
  for (int k = 0, last = col; k < TAIL - 1; ++k)
    last = others[k] = next_free(walk, depth, last + 1);
  table += depth * cols;
  for (int k = 0; k < TAIL; ++k) {
    best = visit_four(table + cols, cols, others, plus(above, table[col]), rank + 24 * k, best);
    // The tail's first row takes the next column, and leaves its own in that one's place.
    const int left = col;
    UNROLL for (int place = 0; place < TAIL - 1; ++place) {
      if (place != k) continue;
      col = others[place];
      others[place] = left;
    }
  }
  return best;
}

// Each work-item visits `run` ranks, from `start` on and short of `stop`; each group reports its
// best and its count. `block` is TAIL_ORDERS or 1, and divides the three.
KERNEL search(GLOBAL const Number* table, GLOBAL Choice* winners, GLOBAL int* counts, i64 rows,
              i64 cols, i64 block, i64 start, i64 stop, i64 run) {
  SHARED Choice ballot[GROUP];
  SHARED int visited;
  if (ITEM == 0) visited = 0;
  SYNC();
  const int depth = (int)rows - (block == TAIL_ORDERS ? TAIL : 0);
  const i64 first = start + (GROUP_INDEX * GROUP + ITEM) * run;
  const i64 end = first + run < stop ? first + run : stop;
  Choice best = no_choice();
  if (first < end) {
    Walk walk;
    Number above[MOST_ROWS + 1];
    above[0] = zero();
    decode(&walk, (int)rows, (int)cols, (u64)first);
    i64 rank = first;
    for (int moved = 0;; moved = advance(&walk, depth)) {
      for (int row = moved; row < depth; ++row) {
        above[row + 1] = plus(above[row], table[row * cols + walk.chosen[row]]);
      }
      if (block == TAIL_ORDERS) {
        best = visit_tail(table, &walk, depth, above[depth], rank, best);
      } else if (less(above[depth], best.value)) {
        best = choice(above[depth], rank);
      }
      rank += block;
      if (rank >= end) break;
    }
    ATOMIC_ADD(&visited, (int)(rank - first));
  }
  best = group_least(ballot, best);
  if (ITEM == 0) {
    winners[GROUP_INDEX] = best;
    counts[GROUP_INDEX] = visited;
  }
}

// The columns that a rank gives to the rows.
KERNEL unrank(GLOBAL int* row_to_col, i64 rows, i64 cols, i64 rank) {
  Walk walk;
  decode(&walk, (int)rows, (int)cols, (u64)rank);
  EACH(row, rows) row_to_col[row] = walk.chosen[row];
}
