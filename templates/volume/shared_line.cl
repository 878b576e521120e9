% -- A line's part of the divergence, by the work-items of a cell together. Each finds the flux at a point and shares it,
% -- and then applies its own node's row of the operator.
% local f, n, stride = factor.number, factor.nodes, factor.stride
% include("templates/volume/point_flux.cl", { directions = false })

constant real @operator${f}[${n}][${n + 2}] = ${factor.divergence};

typedef struct {
  real reference[@HOLDS][VARIABLES];
} @partial${f};

INLINE void @take_facets${f}(const work_item at, const global run_constants *constants, local @tile *tile,
    @partial${f} *partial, real divergence[][VARIABLES]) {
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) {
    const int row = i / ${stride} % ${n}, slice = i % ${stride} + i / ${stride * n} * ${stride};
    const real reference = -@SPARE(at.cell)[@face_start[${factor.first_face}] + slice][v];
    const real out = @SPARE(at.cell)[@face_start[${factor.first_face + 1}] + slice][v];
    divergence[@HELD(i)][v] += @operator${f}[row][${n + 1}] * (out - reference);
    partial->reference[@HELD(i)][v] = reference;
  }
}

INLINE void @take_volume${f}(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
    local @tile *tile, const @partial${f} *partial, real divergence[][VARIABLES]) {
  local real (*flux)[VARIABLES] = @SPARE(at.cell);
  @EACH_OWN_NODE(i) {
    const int row = i / ${stride} % ${n};
    real along[1][VARIABLES];
    @point_flux${f}(tile->value[at.cell], geometry, constants, 0, i - row * ${stride}, row, along);
    EACH(v, VARIABLES) flux[i][v] = along[0][v] - partial->reference[@HELD(i)][v];
  }
  SYNCHRONISE;
  @EACH_OWN_NODE(i) {
    const int row = i / ${stride} % ${n};
    EACH(j, ${n}) EACH(v, VARIABLES) divergence[@HELD(i)][v] += @operator${f}[row][j] * flux[i + (j - row) * ${stride}][v];
  }
  SYNCHRONISE;
}
