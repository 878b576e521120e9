% -- The fluxes out through a block's faces. Where two blocks of one work-item meet lane for lane,
% -- the first finds the flux and hands it over to the second. src/solver/wiring.c plans that.
% local widest, blending = 0, shock_capturing == "blend"
% for _, face in ipairs(faces) do widest = math.max(widest, #face.nodes) end
% local alike = #faces[1].nodes == #faces[#faces].nodes
typedef struct {
  vreal flux[${widest}][VARIABLES], jump;
} @handover;

// The flux out through a face is its `area` times `across`.
typedef struct {
  vreal across[@FACE_NODES][VARIABLES], area[@FACES];
  vreal rate, jump; // the greatest that a boundary calls for, and of the shock indicator
} @fluxes;

INLINE int @face_size(int face) {
% if alike then
  return ${widest};
% else
  return @face_start[face + 1] - @face_start[face];
% end
}

// The state that meets point j of a face, in the block that a link names.
INLINE const global vreal *@opposite(const global vreal *state, const global int *node_lists, int4 link, int face,
                                     size_t j) {
% if aligned then
  return state + link.x + (link.w ? j : @face_node[@face_start[face ^ 1] + j]) * (size_t)VARIABLES;
% else
  return state + link.x + node_lists[link.y + j];
% end
}

// Solves one face's Riemann problems. The outer states are in the block that the link names if the
// lanes are `lined_up`; else with the `neighbours`, if there are any; else in `out` already.
INLINE void @solve(const global vreal *state, const global vreal *q, const global vreal *geometry,
                   const global int *node_lists, int4 link, int face, vreal *n, vreal open, bool lined_up,
                   const @neighbours *neighbours, @handover *handover, @fluxes *out) {
  const vreal excess = ${model.programs.transport and ("geometry[%d + face]"):format(at.excess) or 0};
  vreal (*across)[VARIABLES] = out->across + @face_start[face], jump = 0;
  ROLLED for (size_t j = 0; j < @face_size(face); j++) {
    const size_t node = @face_node[@face_start[face] + j];
    vreal u[VARIABLES], outer[VARIABLES], x[DIMENSION], passed[VARIABLES];
    EACH(v, VARIABLES) u[v] = q[node * VARIABLES + v];
    if (neighbours) @gather(neighbours, j, outer);
    else EACH(v, VARIABLES) outer[v] = lined_up ? @opposite(state, node_lists, link, face, j)[v] : across[j][v];
% if blending then
    const vreal size = indicator_jump(u, outer);
    jump = MAX(size, jump);
% end
    @position(geometry, node, x);
% if curved then
    const vreal area = @normal(geometry, node, face, n);
% end
    ${along("riemann", "face / 2")}u, outer, n, x, &excess, passed);
    EACH(v, VARIABLES) {
      across[j][v] = passed[v]${curved and " * area" or ""}${closed and " * open" or ""};
      if (lined_up) handover->flux[j][v] = across[j][v];
    }
  }
% if blending then
  if (lined_up) handover->jump = jump;
  out->jump = MAX(jump, out->jump);
% end
}

OUTLINE void @cross_by_record(const global vreal *state, const global vreal *q, const global vreal *geometry, int4 link,
                              const global int *records, const global int *node_lists, const global real *turns,
                              int face, real time, @fluxes *out) {
  vreal n[DIMENSION], open = 1;
  out->area[face] = ${curved and 1 or prefix .. "normal(geometry, 0, face, n)"};
  const @neighbours neighbours = @find_neighbours(state, records + link.y, node_lists);
% if rotations or #model.boundaries > 0 then
  if (link.x == WR_SPECIAL) {
    const vreal rate = @look_beyond(&neighbours, q, geometry, records + link.y, turns, face, time, out->across, &open);
    out->rate = MAX(rate, out->rate);
    @solve(state, q, geometry, node_lists, link, face, n, open, false, 0, 0, out);
    return;
  }
% end
  @solve(state, q, geometry, node_lists, link, face, n, 1, false, &neighbours, 0, out);
}

INLINE void @cross(const global vreal *state, const global vreal *q, const global vreal *geometry, int4 link,
                   const global int *records, const global int *node_lists, const global real *turns,
                   int face, real time, @handover *handover, @fluxes *out) {
  if (link.x < 0 && link.x != WR_HANDED) {
    @cross_by_record(state, q, geometry, link, records, node_lists, turns, face, time, out);
    return;
  }
  vreal n[DIMENSION];
  out->area[face] = ${curved and 1 or prefix .. "normal(geometry, 0, face, n)"};
  if (link.x >= 0) {
    @solve(state, q, geometry, node_lists, link, face, n, 1, true, 0, handover, out);
    return;
  }
  ${widest <= 6 and "UNROLL" or "ROLLED"} for (size_t j = 0; j < @face_size(face); j++) {
    const vreal *flux = handover->flux[${aligned and "j" or "node_lists[link.y + j]"}];
    EACH(v, VARIABLES) out->across[@face_start[face] + j][v] = -flux[v];
  }
% if blending then
  out->jump = MAX(handover->jump, out->jump);
% end
}

// Asks for the states that a face of a later block will be the first to touch.
INLINE void @fetch_opposite(const global vreal *state, const global int *records, const global int *node_lists,
                            int4 link, int face) {
  for (int far = link.x == WR_SCATTERED ? link.w : 0; far; far &= far - 1) {
    const global int *record = records + link.y + 31 - clz(far & -far);
    const global real *cell = (const global real *)state + record[WR_BEYOND_STATE * LANES];
    const global int *nodes = node_lists + record[WR_BEYOND_NODES * LANES];
    for (size_t j = 0; j < @face_size(face); j++) FETCH(cell + nodes[j] * (size_t)LANES, VARIABLES);
  }
  if (link.x < 0) return;
  ${widest <= 16 and alike and "UNROLL" or "ROLLED"} for (size_t j = 0; j < @face_size(face); j++)
    FETCH(@opposite(state, node_lists, link, face, j), VARIABLES);
}
