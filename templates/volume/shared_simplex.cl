% -- A triangle's or a tet's part of the divergence, by a whole work-group. It is the first factor of its cell.
% --
% -- The dense operators multiply a matrix that has a column for each variable of each slice in the tile. A work-item
% -- takes one column and a band of the rows. So neighbouring work-items read the same entry of an operator, and
% -- neighbouring values of the tile. For CLBlast, they write the columns out instead.
% local n, d, m, points = factor.nodes, factor.dimension, factor.facet_nodes, factor.points
% local slices, exported = nodes // n, factor.exported
% local bands, turns = math.max(items_per_cell // (slices * V), 1), (slices * V + items_per_cell - 1) // items_per_cell
% include("templates/volume/point_flux.cl", { directions = false })

enum {
  @SLICES = ${slices}, @COLUMNS = @TILE_CELLS * @SLICES * VARIABLES, @BANDS = ${bands}, @TURNS = ${turns},
  @BAND_NODES = ${(n + bands - 1) // bands}, @BAND_POINTS = ${(points + bands - 1) // bands}
};

typedef struct {
  int cell, slice, v, band;
  bool live;
} @column;

INLINE @column @column_of(const work_item at, int turn) {
  const uint k = at.id + turn * @GROUP, band = k / @COLUMNS, slice = k % @COLUMNS / VARIABLES;
  const int cell = slice / @SLICES;
  const @column c = {cell, slice % @SLICES, k % VARIABLES, band, band < @BANDS && cell < at.cells};
  return c;
}
#define @EACH_COLUMN(turn, c) EACH(turn, @TURNS) for (@column c = @column_of(at, turn); c.live; c.live = false)

% -- The operators are kept as [column][row], with rows to fill the last band; in constant memory if there is room.
% local operators = { interpolation = factor.to_points, operator = not exported and factor.divergence }
% local small = (points * n + n * factor.columns) * (single and 4 or 8) * #kinds <= 32768
% for _, name in ipairs { "interpolation", "operator" } do if operators[name] then
%   local matrix = tables.transpose(operators[name], bands)
%   if small then
constant real @${name}[${#matrix}][${#matrix[1]}] = ${matrix};
%   else
% include("templates/common/matrix.cl", { name = name, matrix = matrix })
%   end
% end end

// What a work-item keeps from the facets' part to the volume's.
typedef struct {
% if exported then
  global real *operands;
% else
  real sum[@TURNS][@BAND_NODES];
% end
  real reference[@TURNS][${d}];
} @partial0;

% if exported then
// Where a slice of the tile has its first variable, in a row of CLBlast's operands or products.
INLINE size_t @product_place(const work_item at, int row, int cell, int slice) {
  return (((size_t)row * at.blocks + at.block + (cell - at.cell)) * @SLICES + slice) * VARIABLES;
}

% end
// Takes in entry j of a column.
INLINE void @take_operand(const work_item at, const global run_constants *constants, @partial0 *partial, int turn,
                          @column c, int j, real value) {
% if exported then
  if (j % @BANDS == c.band) partial->operands[@product_place(at, j, c.cell, c.slice) + c.v] = value;
% else
  EACH(r, @BAND_NODES) partial->sum[turn][r] += @operator[j][c.band * @BAND_NODES + r] * value;
% end
}

INLINE void @take_facets0(const work_item at, const global run_constants *constants, local @tile *tile,
                          @partial0 *partial) {
  @EACH_COLUMN(turn, c) {
% if not exported then
    EACH(r, @BAND_NODES) partial->sum[turn][r] = 0;
% end
    real slanted = 0; // the reference flux out through the last facet
    EACH(facet, ${d + 1}) {
      local real (*out)[VARIABLES] = @SPARE(c.cell) + @face_start[facet] + c.slice * ${m};
      const real reference = facet < ${d} ? out[0][c.v] : slanted;
      if (facet < ${d}) partial->reference[turn][facet] = -reference, slanted -= reference;
      ROLLED for (int j = 0; j < ${m}; j++)
        @take_operand(at, constants, partial, turn, c, ${d * points} + facet * ${m} + j, out[j][c.v] - reference);
    }
  }
}

INLINE void @take_volume0(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
                          ${if_diffusing "const global vreal *diffusion"}
                          local @tile *tile, @partial0 *partial${exported and "" or ", real divergence[][VARIABLES]"}) {
  local real (*spare)[VARIABLES] = @SPARE(at.cell);
  @changes0 changes[@HOLDS];
% if factor.to_points then
  // By how much the state at each point differs from that at its slice's first node. A constant stays exact.
  @EACH_COLUMN(turn, c) {
    local real (*u)[VARIABLES] = @NODAL(c.cell) + c.slice * ${n};
    real change[@BAND_POINTS] = {0};
    ROLLED for (int j = 1; j < ${n}; j++)
      EACH(r, @BAND_POINTS) change[r] += @interpolation[j][c.band * @BAND_POINTS + r] * (u[j][c.v] - u[0][c.v]);
    EACH(r, @BAND_POINTS) {
      const int point = c.band * @BAND_POINTS + r;
      if (point < ${points}) @SPARE(c.cell)[c.slice * ${points} + point][c.v] = change[r];
    }
  }
  SYNCHRONISE;
  @EACH_OWN(k, ${slices * points}) EACH(v, VARIABLES) changes[@HELD(k)].state[0][v] = spare[k][v];
% end
% -- One axis at a time. The fluxes along all would take more registers than the state from which they are found.
% for a = 0, d - 1 do

  @EACH_OWN(k, ${slices * points}) {
    real along[${d}][VARIABLES];
    @point_flux0(tile->value[at.cell], ${if_diffusing "diffusion"}geometry, constants, changes + @HELD(k),
                 k / ${points} * ${n}, k % ${points}, along);
    EACH(v, VARIABLES) spare[k][v] = along[${a}][v];
  }
  SYNCHRONISE;
  @EACH_COLUMN(turn, c) ROLLED for (int j = 0; j < ${points}; j++)
    @take_operand(at, constants, partial, turn, c, ${a * points} + j,
                  @SPARE(c.cell)[c.slice * ${points} + j][c.v] - partial->reference[turn][${a}]);
  SYNCHRONISE;
% end
% if not exported then

  // The bands go to the work-items of their nodes.
  @EACH_COLUMN(turn, c) EACH(r, @BAND_NODES) {
    const int node = c.band * @BAND_NODES + r;
    if (node < ${n}) @SPARE(c.cell)[c.slice * ${n} + node][c.v] = partial->sum[turn][r];
  }
  SYNCHRONISE;
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) divergence[@HELD(i)][v] += spare[i][v];
% end
}
