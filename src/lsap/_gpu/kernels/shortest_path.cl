// Shortest augmenting paths (Tomizawa, 1971), one group for each problem of a batch.
//
// Invariant: for the rows matched so far, u[row] + v[col] <= cost, with equality on the pairs;
// v <= 0, and v = 0 on free columns. Every vector lives in the group's memory. Work-item t owns the
// columns t, t + GROUP, ..., so a search needs no barrier but that of its minimum.

typedef struct {
  i64 matched;  // the rows before this one have a column
  i64 stuck;    // that row reaches no free column
  i64 work;     // cells read by the last launch
} Progress;

typedef struct {
  LOCAL Number* u;
  LOCAL Number* v;
  LOCAL Number* label;
  LOCAL int* col_to_row;
  LOCAL int* reached;
  LOCAL int* parent;
  LOCAL int* row_to_col;
} Search;

// `workspace_bytes` in shortest_path.py is the size of this.
FUNCTION Search search_in(LOCAL u64* workspace, int rows, int cols) {
  Search search;
  search.u = (LOCAL Number*)workspace;
  search.v = search.u + rows;
  search.label = search.v + cols;
  search.col_to_row = (LOCAL int*)(search.label + cols);
  search.reached = search.col_to_row + cols;
  search.parent = search.reached + cols;
  search.row_to_col = search.parent + cols;
  return search;
}

// Relaxes this work-item's columns from `row`, and returns the nearest of them. Of equals, a free
// column comes first, then the lowest.
FUNCTION Choice scan_row(const Matrix* matrix, Search search, int row, Number offset) {
  const int cols = (int)matrix->layout.cols;
  Choice nearest = no_choice();
  EACH(col, cols) {
    if (search.reached[col]) continue;
    const Number cost = read_cost(matrix, row, col);
    if (!is_infinite(cost)) {
      const Number label = minus(plus(cost, offset), search.v[col]);
      if (less(label, search.label[col])) {
        search.label[col] = label;
        search.parent[col] = row;
      }
    }
    const Choice mine = choice(search.label[col], search.col_to_row[col] < 0 ? col : cols + col);
    if (precedes(mine, nearest)) nearest = mine;
  }
  return nearest;
}

FUNCTION void update_duals(Search search, int cols, Number distance) {
  EACH(col, cols) {
    const int row = search.col_to_row[col];
    if (!search.reached[col] || row < 0) continue;
    const Number gain = minus(distance, search.label[col]);
    search.u[row] = plus(search.u[row], gain);
    search.v[col] = minus(search.v[col], gain);
  }
}

FUNCTION void flip_path(Search search, int source, int col) {
  for (int row = -1; row != source;) {
    row = search.parent[col];
    const int before = search.row_to_col[row];
    search.row_to_col[row] = col;
    search.col_to_row[col] = row;
    col = before;
  }
}

// Carries on each problem from `first` on, until it ends or has read about `budget` cells.
KERNEL augment(MATRIX_PARAMETERS, GLOBAL Number* u, GLOBAL Number* v, GLOBAL int* col_to_row,
               GLOBAL int* reached, GLOBAL Progress* progress, i64 first,
               i64 budget WORKSPACE_PARAMETER) {
  DECLARE_WORKSPACE;
  SHARED Choice ballot[GROUP];
  DECLARE_MATRIX(matrix, first + GROUP_INDEX);
  const int rows = (int)matrix.layout.rows, cols = (int)matrix.layout.cols;
  const i64 first_row = matrix.layout.first_row, first_col = matrix.layout.first_col;
  const Search search = search_in(workspace, rows, cols);
  Progress state = progress[first + GROUP_INDEX];
  state.work = 0;

  EACH(row, rows) search.u[row] = u[first_row + row];
  EACH(row, rows) search.row_to_col[row] = -1;
  SYNC();
  EACH(col, cols) {
    const int row = col_to_row[first_col + col];
    search.v[col] = v[first_col + col];
    search.col_to_row[col] = row;
    search.reached[col] = reached[first_col + col];
    if (row >= 0) search.row_to_col[row] = col;
  }
  SYNC();

  while (state.matched < rows && !state.stuck && state.work < budget) {
    const int source = (int)state.matched;
    EACH(col, cols) search.label[col] = infinity();
    EACH(col, cols) search.reached[col] = 0;
    int row = source, end = 0;
    Number offset = zero(), distance = zero();
    do {
      const Choice nearest = group_least(ballot, scan_row(&matrix, search, row, offset));
      distance = nearest.value;
      end = (int)(nearest.key < cols ? nearest.key : nearest.key - cols);
      state.stuck = is_infinite(distance);
      state.work += cols + GROUP;
      row = state.stuck ? -1 : search.col_to_row[end];
      if (!state.stuck && end % GROUP == ITEM) search.reached[end] = 1;
      if (row >= 0) offset = minus(distance, search.u[row]);
    } while (row >= 0);
    SYNC();
    if (!state.stuck) update_duals(search, cols, distance);
    SYNC();
    if (!state.stuck && ITEM == 0) {
      search.u[source] = distance;
      flip_path(search, source, end);
    }
    state.matched += !state.stuck;
    SYNC();
  }

  EACH(row, rows) u[first_row + row] = search.u[row];
  EACH(col, cols) {
    v[first_col + col] = search.v[col];
    col_to_row[first_col + col] = search.col_to_row[col];
    reached[first_col + col] = search.reached[col];
  }
  if (ITEM == 0) progress[first + GROUP_INDEX] = state;
}
