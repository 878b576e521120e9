% -- The words in which work on a whole cell is written, so that it serves both schedules. A cell's work-items share it.
% -- Every function here has barriers, so the whole work-group must call it.
% local holds = (math.max(nodes, nodes // factors[1].nodes * factors[1].points) + items_per_cell - 1) // items_per_cell
enum { @ITEMS_PER_CELL = ${items_per_cell}, @TILE_CELLS = ${cells_per_group}, @GROUP = @ITEMS_PER_CELL * @TILE_CELLS };
// A work-item's share of `count` things, and of the nodes. Neighbouring work-items take neighbouring ones.
#define @EACH_OWN(i, count) \
  for (uint i##_first = 0, i = at.item; i##_first < (count); i##_first += @ITEMS_PER_CELL, i += @ITEMS_PER_CELL) \
    if (at.live && (i##_first + @ITEMS_PER_CELL <= (count) || i < (count)))
#define @EACH_OWN_NODE(i) @EACH_OWN(i, @NODES)
#define @LEADS (at.live && at.item == 0) // whether this work-item does what is done once a cell
// Where a work-item holds its own node or point i, in a private array. It has several only in a very large cell.
enum { @HOLDS = ${holds} };
#define @HELD(i) (@HOLDS > 1 ? (i) / @ITEMS_PER_CELL : 0)

// Folds every `step`-th value before `end` into the first. A NaN stays.
INLINE void @fold_run(local real *a, int first, int step, int end, bool adding) {
  real all = a[first];
  for (int k = first + step; k < end; k += step) all = adding ? all + a[k] : a[k] < all || a[k] != a[k] ? a[k] : all;
  a[first] = all;
}

// Leaves each column's sum, or else its least value, in the first row. It does so in parts, and then joins those.
INLINE void @fold_rows(const work_item at, local real *a, int rows, int width, bool adding) {
  const int root = rows > 100 ? 12 : rows > 36 ? 8 : rows > 12 ? 4 : 1;
  const int parts = MAX(MIN(@ITEMS_PER_CELL / width, root), 1);
  SYNCHRONISE;
  @EACH_OWN(k, parts * width) @fold_run(a, k, parts * width, rows * width, adding);
  SYNCHRONISE;
  if (parts > 1) {
    @EACH_OWN(k, width) @fold_run(a, k, width, parts * width, adding);
    SYNCHRONISE;
  }
}

INLINE real @fold(const work_item at, real value, bool adding) {
  if (at.live) at.notes[at.item] = value;
  @fold_rows(at, at.notes, @ITEMS_PER_CELL, 1, adding);
  value = at.notes[0];
  SYNCHRONISE;
  return value;
}

// Of one value from each of a cell's work-items.
#define @cell_sum(at, value) @fold(at, value, true)
#define @cell_least(at, value) @fold(at, value, false)
#define @cell_greatest(at, value) (-@fold(at, -(value), false))
#define @cell_has(at, mask) (@cell_sum(at, (mask) ? 1 : 0) > 0)

// Whether something that a cell's work-items agree on holds in any cell of the tile. Work that has barriers can
// be skipped, or end, only by this.
INLINE bool @any_cell(const work_item at, bool holds) {
  if (@LEADS) at.notes[0] = holds;
  SYNCHRONISE;
  holds = false;
  for (int cell = 0; cell < at.cells; cell++) holds |= at.notes[(cell - at.cell) * @ITEMS_PER_CELL] != 0;
  SYNCHRONISE;
  return holds;
}

// As @mean. It overwrites a value of `scratch` for each of the cell's.
INLINE void @cell_mean(const work_item at, @GEOMETRY *geometry, const global real *u, local real *scratch, real *mean) {
  @EACH_OWN(k, @VALUES) scratch[k] = @mean_weight(geometry, k / VARIABLES) * (u[k] - u[k % VARIABLES]);
  @fold_rows(at, scratch, @NODES, VARIABLES, true);
  EACH(v, VARIABLES) mean[v] = u[v] + scratch[v];
  SYNCHRONISE;
}
