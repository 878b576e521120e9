% -- A line's part of the divergence, by the work-items of a cell together. Each finds the flux at a point and shares
% -- it, and then applies its own node's row of the operator.
% local f, n, stride = factor.number, factor.nodes, factor.stride
% -- Its faces are taken first, and `held` in registers, if the volumes' fluxes will overwrite them.
% local behind = 0
% for face = 1, factor.first_face do behind = behind + #faces[face].nodes end
% local held = behind < math.max(nodes, nodes // factors[1].nodes * factors[1].points)
% include("templates/volume/point_flux.cl", { directions = false })

constant real @operator${f}[${n}][${n + 2}] = ${factor.divergence};

typedef struct {
  real reference[@HOLDS][VARIABLES];
} @partial${f};

// The flux out at one end of the line through node i.
INLINE real @end_flux${f}(const work_item at, local @tile *tile, int end, uint i, int v) {
  return @SPARE(at.cell)[@face_start[${factor.first_face} + end] + i % ${stride} + i / ${stride * n} * ${stride}][v];
}

INLINE void @take_ends${f}(const work_item at, local @tile *tile, @partial${f} *partial, real divergence[][VARIABLES]) {
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) {
    const real reference = partial->reference[@HELD(i)][v] = -@end_flux${f}(at, tile, 0, i, v);
    const real out = @end_flux${f}(at, tile, 1, i, v);
    divergence[@HELD(i)][v] += @operator${f}[i / ${stride} % ${n}][${n + 1}] * (out - reference);
  }
}

INLINE void @take_facets${f}(const work_item at, const global run_constants *constants, local @tile *tile,
    @partial${f} *partial, real divergence[][VARIABLES]) {
% if held then
  @take_ends${f}(at, tile, partial, divergence);
% end
}

INLINE void @take_volume${f}(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
    ${if_diffusing "const global vreal *diffusion"}local @tile *tile, @partial${f} *partial,
    real divergence[][VARIABLES]) {
  local real (*flux)[VARIABLES] = @SPARE(at.cell);
% if not held then
  @take_ends${f}(at, tile, partial, divergence);
% end
  @EACH_OWN_NODE(i) {
    const int row = i / ${stride} % ${n};
    real along[1][VARIABLES];
    @point_flux${f}(tile->value[at.cell], ${if_diffusing "diffusion"}geometry, constants, 0,
        i - row * ${stride}, row, along);
    EACH(v, VARIABLES) flux[i][v] = along[0][v] - partial->reference[@HELD(i)][v];
  }
  SYNCHRONISE;
  @EACH_OWN_NODE(i) {
    const int row = i / ${stride} % ${n}, first = i - row * ${stride};
    ROLLED for (int j = 0; j < ${n}; j++)
      EACH(v, VARIABLES) divergence[@HELD(i)][v] += @operator${f}[row][j] * flux[first + j * ${stride}][v];
  }
  SYNCHRONISE;
}
