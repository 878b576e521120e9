% -- The range of each variable over a cell's nodes. It is found in parts, each of one variable at some of the nodes.
enum { @PARTS = ${math.max(math.min(items_per_cell // V, math.ceil(math.sqrt(nodes) / 2)), 1)} };
typedef struct {
  real low, high, sum;
} @part_range;

// They are left in the spare room. With `of_rest`, they are of what the corners do not give: see limiter/corners.cl.
INLINE void @find_part_ranges(const work_item at, local @tile *tile, bool of_rest) {
  @EACH_OWN(k, @PARTS * VARIABLES) {
    const int v = k % VARIABLES;
    @part_range part = {INFINITY, -INFINITY, 0};
    ROLLED for (int i = k / VARIABLES; i < @NODES; i += @PARTS) {
      real value = @NODAL(at.cell)[i][v];
% if by_rest then
      if (of_rest) EACH(c, @CORNERS) value -= @corner_share[i][c] * @NODAL(at.cell)[@corner[c]][v];
% end
      part.low = MIN(part.low, value), part.high = MAX(part.high, value), part.sum += value;
    }
    ((local @part_range *)@SCRAP(at.cell))[k] = part;
  }
  SYNCHRONISE;
}

INLINE void @join_part_ranges(const work_item at, local @tile *tile, nodal_range *range) {
  range->sum = 0;
  EACH(v, VARIABLES) range->low[v] = INFINITY, range->high[v] = -INFINITY;
  ROLLED for (int k = 0; k < @PARTS; k++) EACH(v, VARIABLES) {
    const @part_range part = ((local @part_range *)@SCRAP(at.cell))[k * VARIABLES + v];
    range->low[v] = MIN(range->low[v], part.low), range->high[v] = MAX(range->high[v], part.high);
    range->sum += part.sum;
  }
}
