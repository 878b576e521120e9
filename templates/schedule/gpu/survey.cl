% -- How a cell's work-items find the worst of its values. `values` are in the tile, whose spare room takes the votes.
typedef struct {
  real least, other; // of two values that each work-item gave
  int tag;           // what came with the first
} @vote;

INLINE @vote @count_votes(local @vote *votes, int first, int stride, int end) {
  @vote all = votes[first];
  for (int k = first + stride; k < end; k += stride) {
    if (votes[k].least < all.least) all.least = votes[k].least, all.tag = votes[k].tag;
    all.other = MIN(votes[k].other, all.other);
  }
  return all;
}

// A few work-items each count a share of the votes, and then all count those few.
INLINE @vote @poll(const work_item at, local real values[][VARIABLES], @vote own) {
  enum { COUNTERS = ${math.ceil(math.sqrt(items_per_cell))} };
  local @vote *votes = (local @vote *)(values + @NODES);
  if (at.live) votes[at.item] = own;
  SYNCHRONISE;
  @EACH_OWN(k, COUNTERS) votes[k] = @count_votes(votes, k, COUNTERS, @ITEMS_PER_CELL);
  SYNCHRONISE;
  own = @count_votes(votes, 0, 1, COUNTERS);
  SYNCHRONISE;
  return own;
}

% include("templates/limiter/tolerance.cl")

% local is_corner = tables.map(lattice, function() return 0 end)
% for _, corner in ipairs(corners) do is_corner[corner + 1] = 1 end
constant uchar @is_corner[@NODES] = ${is_corner};

// The least reach of some deviations, up to theta, with the one that has it; and that of the corners.
INLINE @vote @survey(const work_item at, const squeeze_one *cell, local real values[][VARIABLES], real theta) {
  @vote own = {theta, @CLEAR, 0};
  @EACH_OWN_NODE(i) {
    real d[VARIABLES];
    EACH(v, VARIABLES) d[v] = values[i][v];
    const real reached = theta > 0 ? reach(cell, d, @CLEAR) : 0;
    if (reached < own.least) own.least = reached, own.tag = i;
    if (@is_corner[i]) own.other = MIN(reached, own.other);
  }
  return @poll(at, values, own);
}
