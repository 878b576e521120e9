% -- The pass that finds the fluxes out through a block's faces. Where two blocks of one run meet lane for lane, the
% -- first finds the flux and keeps it for the second. src/layout/links.c plans that.
% local widest, blending = 0, shock_capturing == "blend"
% for _, face in ipairs(faces) do widest = math.max(widest, #face.nodes) end
% local alike = #faces[1].nodes == #faces[#faces].nodes
// The flux out at a point is its face's `area` times its `flux`.
typedef struct {
  vreal flux[@FACE_POINTS][VARIABLES], area[@FACES];
  vreal jump; // the shock indicator's greatest
} @face_fluxes;

typedef struct {
  vreal flux[${widest}][VARIABLES], jump;
} @kept_flux;

INLINE int @face_size(int face) {
% if alike then
  return ${widest};
% else
  return @face_start[face + 1] - @face_start[face];
% end
}

// A node field's values that meet point j of a face, in the block that a link names.
INLINE const global vreal *@opposite(const global vreal *field, size_t width, const global int *node_lists,
                                     wr_face_link link, int face, size_t j) {
% if aligned then
  const size_t node = link.kind == WR_HALO_BLOCK ? j : @face_node[@face_start[face ^ 1] + j];
% else
  const size_t node = node_lists[link.nodes + j];
% end
  return field + link.place * width + node * width;
}

// Where each lane's neighbour is in a node field, if each has its own.
typedef struct {
  const global real *cell[LANES];
  const global int *nodes[LANES];
} @neighbours;

INLINE @neighbours @find_neighbours(const global vreal *field, int width, const global int *record,
                                    const global int *node_lists) {
  @neighbours found;
  EACH(lane, LANES) {
    found.cell[lane] = (const global real *)field + first_real(record[WR_RECORD_PLACE * LANES + lane], width);
    found.nodes[lane] = node_lists + record[WR_RECORD_NODES * LANES + lane];
  }
  return found;
}

// Their values at point j of the face.
INLINE void @gather(const @neighbours *neighbours, int width, size_t j, vreal *outer) {
  const global real *from[LANES];
  EACH(lane, LANES) from[lane] = neighbours->cell[lane] + neighbours->nodes[lane][j] * (size_t)(width * LANES);
#define VALUE_IN(lane) from[lane][v * LANES]
  EACH(v, ${diffusing and "MAX((int)VARIABLES, (int)DIFFUSION)" or "VARIABLES"})
    if (v < width) outer[v] = BY_LANE(VALUE_IN);
#undef VALUE_IN
}

// Solves one face's Riemann problems. The outer states are in the block that the link names, if the lanes are
// `lined_up`; else with the `neighbours`, if there are any; else in `out` already. In the first two cases it takes in
// any diffusion, whose neighbours follow those of the state.
INLINE void @solve_face(const global vreal *all_state, const global vreal *state, @GEOMETRY *geometry,
                        const global int *node_lists, wr_face_link link, int face, vreal *n, vreal open,
                        bool lined_up, const @neighbours *neighbours, @kept_flux *keep,
                        ${if_diffusing "const diffusion_input *diffused"}@face_fluxes *out) {
  vreal (*flux)[VARIABLES] = out->flux + @face_start[face], jump = 0;
% if not flat_faces then
  // In a loop of their own, the normals' roots and divisions overlap, and do not hold up the Riemann solver's.
  vreal normal[${widest}][DIMENSION], area[${widest}];
  ROLLED for (size_t j = 0; j < @face_size(face); j++)
    area[j] = @normal(geometry, @face_node[@face_start[face] + j], face, normal[j]);
% end
  ROLLED for (size_t j = 0; j < @face_size(face); j++) {
    const size_t node = @face_node[@face_start[face] + j];
    vreal inner[VARIABLES], outer[VARIABLES], passed[VARIABLES];
    EACH(v, VARIABLES) inner[v] = state[node * VARIABLES + v];
    if (neighbours) @gather(neighbours, VARIABLES, j, outer);
    else EACH(v, VARIABLES)
      outer[v] = lined_up ? @opposite(all_state, VARIABLES, node_lists, link, face, j)[v] : flux[j][v];
% if blending then
    const vreal step = indicator_jump(inner, outer);
    jump = MAX(step, jump);
% end
% if not flat_faces then
    const vreal scale = area[j] * open;
    n = normal[j];
% else
    const vreal scale = open;
% end
    @flux_out(geometry, face, node, n, inner, outer, passed);
% if diffusing then
    if (lined_up || neighbours) {
      vreal beyond[DIFFUSION], entering[VARIABLES];
      if (neighbours) @gather(neighbours + 1, DIFFUSION, j, beyond);
      else EACH(k, DIFFUSION) beyond[k] = @opposite(diffused->all, DIFFUSION, node_lists, link, face, j)[k];
      @diffusion_in(diffused, geometry, face, @face_start[face] + j, n, inner, outer, beyond, entering);
      EACH(v, VARIABLES) passed[v] -= entering[v];
    }
% end
    EACH(v, VARIABLES) {
      flux[j][v] = passed[v] * scale;
      if (lined_up) keep->flux[j][v] = flux[j][v];
    }
  }
% if blending then
  if (lined_up) keep->jump = jump;
  out->jump = MAX(jump, out->jump);
% end
}

// A curved face's normal and area vary, so they are found at each point instead.
INLINE void @begin_face(@GEOMETRY *geometry, int face, vreal *n, @face_fluxes *out) {
% if flat_faces then
  out->area[face] = @normal(geometry, @face_node[@face_start[face]], face, n);
% else
  out->area[face] = 1;
% end
}

% if hanging then
// A lane whose face hangs has met its own states there. This gives it the mortar's fluxes instead.
OUTLINE void @cross_hanging(const global real *mortar_fluxes, @GEOMETRY *geometry, const global int *record, int face,
                            @face_fluxes *out) {
  ROLLED for (int j = 0; j < @face_size(face); j++) {
    const int point = @face_start[face] + j;
%   if flat_faces then
    const vreal area = 1;
%   else
    vreal n[DIMENSION];
    const vreal area = @normal(geometry, @face_node[point], face, n);
%   end
    const vreal jump = take_mortar_flux(mortar_fluxes, record, j, area, out->flux[point]);
    out->jump = MAX(jump, out->jump);
  }
}

% end
OUTLINE void @cross_scattered(const global vreal *all_state, const global vreal *state,
                              @GEOMETRY *geometry, wr_face_link link, const global int *records,
                              const global int *node_lists, int face,
                              ${if_diffusing "const diffusion_input *diffused"}@face_fluxes *out) {
  vreal n[DIMENSION];
  @begin_face(geometry, face, n, out);
  const @neighbours neighbours[] = {
    @find_neighbours(all_state, VARIABLES, records + link.place, node_lists),
% if diffusing then
    @find_neighbours(diffused->all, DIFFUSION, records + link.place, node_lists),
% end
  };
  @solve_face(all_state, state, geometry, node_lists, link, face, n, 1, false, neighbours, 0,
              ${if_diffusing "diffused"}out);
}
% if rotating or #model.boundaries > 0 then

// Reads each lane's condition and rotation from a face's record, and gathers the states beyond it, rotated.
INLINE void @gather_special(const global vreal *all_state, const global int *record, const global int *node_lists,
                            const global real *rotations, int face, vreal *condition, vreal *rotation,
                            vreal outer[][VARIABLES]) {
  EACH(lane, LANES) {
    LANE(*condition, lane) = record[WR_RECORD_CONDITION * LANES + lane];
    LANE(*rotation, lane) = record[WR_RECORD_ROTATION * LANES + lane];
  }
  const @neighbours neighbours = @find_neighbours(all_state, VARIABLES, record, node_lists);
  for (int j = 0; j < @face_size(face); j++) @gather(&neighbours, VARIABLES, j, outer[j]);
%   if rotating then
  for (int lane = 0; lane < LANES; lane++)
    for (int j = 0; j < @face_size(face) && LANE(*rotation, lane) >= 0; j++)
      rotate_vectors(rotations + 9 * (int)LANE(*rotation, lane), lane, outer[j]);
%   end
}

// A face at which some lane has a boundary or a rotation.
OUTLINE void @cross_special(const stage_info *stage, int slot, const global vreal *all_state, const global vreal *state,
                            @GEOMETRY *geometry, const global run_constants *constants, wr_face_link link,
                            const global int *records, const global int *node_lists, const global real *rotations,
                            int face, ${if_diffusing "const diffusion_input *diffused"}@face_fluxes *out,
                            ${if_hanging "const global real *mortar_fluxes"}work_report *report) {
  const global int *record = records + link.place;
  const int first = @face_start[face], end = @face_start[face + 1];
  vreal condition, rotation, mean[VARIABLES];
  // The outer states go where their fluxes will be.
  @gather_special(all_state, record, node_lists, rotations, face, &condition, &rotation, out->flux + first);
  @mean(geometry, state, mean);
%   if diffusing then
  const @neighbours neighbours = @find_neighbours(diffused->all, DIFFUSION, record, node_lists);
  vreal entering[${widest}][VARIABLES];
  ROLLED for (int j = 0; j < end - first; j++) {
    const int node = @face_node[first + j];
    vreal inner[VARIABLES], beyond[DIFFUSION], n[DIMENSION];
    EACH(v, VARIABLES) inner[v] = state[node * VARIABLES + v];
    @gather(&neighbours, DIFFUSION, j, beyond);
    @diffusion_in_special(diffused, geometry, face, first + j, condition, rotation, rotations, stage->time, inner,
                          out->flux[first + j], mean, beyond, entering[j]);
%     if not flat_faces then
    EACH(v, VARIABLES) entering[j][v] *= @normal(geometry, node, face, n);
%     end
  }
%   end
%   if #model.boundaries > 0 then
  if (ANY(condition >= 0)) {
    vreal fastest = 0;
    ROLLED for (int point = first; point < end; point++) {
      const int node = @face_node[point];
      vreal inner[VARIABLES];
      EACH(v, VARIABLES) inner[v] = state[node * VARIABLES + v];
      const vreal rate = @boundary_state(geometry, constants, face, node, condition, stage->time, inner, mean,
                                         ${if_diffusing "diffused->own"}out->flux[point]);
%     if diffusing and model.diffusion.stiff_walls then
      if (stage->last)
        note_rate(report, WR_DIFFUSION,
                  @wall_rate(geometry, constants, face, node, condition, stage->time, inner, mean), slot);
%     end
      fastest = MAX(rate, fastest);
    }
    if (stage->last) note_rate(report, WR_WAVES, fastest, slot);
  }
%   end

  vreal n[DIMENSION], outflow[VARIABLES];
  @begin_face(geometry, face, n, out);
  @solve_face(all_state, state, geometry, node_lists, link, face, n, openness(condition), false, 0, 0,
              ${if_diffusing "diffused"}out);
%   if diffusing then
  ROLLED for (int j = 0; j < end - first; j++) EACH(v, VARIABLES) out->flux[first + j][v] -= entering[j][v];
%   end
%   if hanging then
  if (hangs(link, records)) @cross_hanging(mortar_fluxes, geometry, record, face, out);
%   end
  EACH(v, VARIABLES) outflow[v] = 0;
  ROLLED for (int point = first; point < end; point++)
    EACH(v, VARIABLES) outflow[v] += @outflow_weight(geometry, point) * out->flux[point][v];
  const vreal weight = condition >= 0 || rotation >= 0 ? -stage->weight * out->area[face] : 0;
  note_gain(report, WR_THROUGH_BOUNDARIES, weight, outflow);
}
% end

INLINE void @take_kept_flux(const @kept_flux *kept, const global int *node_lists, wr_face_link link, int face,
                            @face_fluxes *out) {
  ${unroll(widest <= 6)} for (size_t j = 0; j < @face_size(face); j++) {
% if aligned then
    const vreal *flux = kept->flux[j];
% else
    const vreal *flux = kept->flux[node_lists[link.points + j]];
% end
    EACH(v, VARIABLES) out->flux[@face_start[face] + j][v] = -flux[v];
  }
% if blending then
  out->jump = MAX(kept->jump, out->jump);
% end
}

// Prefetches the part of a node field that a face of a later block will be the first to touch.
% for _, field in ipairs(tables.present({ "", "VARIABLES" }, diffusing and { "_diffusion", "DIFFUSION" })) do
%   local suffix, width = table.unpack(field)
INLINE void @fetch_beyond${suffix}(const global vreal *field, const global int *records, const global int *node_lists,
    wr_face_link link, int face) {
  for (int far = link.kind == WR_SCATTERED ? link.far_lanes : 0; far; far &= far - 1) {
    const global int *record = records + link.place + FIRST_OF(far);
    const global real *cell = (const global real *)field + first_real(record[WR_RECORD_PLACE * LANES], ${width});
    const global int *nodes = node_lists + record[WR_RECORD_NODES * LANES];
    for (size_t j = 0; j < @face_size(face); j++) FETCH(cell + nodes[j] * (size_t)(${width} * LANES), ${width});
  }
  if (link.kind > WR_HALO_BLOCK) return;
  ${unroll(widest <= 16 and alike)} for (size_t j = 0; j < @face_size(face); j++)
    FETCH(@opposite(field, ${width}, node_lists, link, face, j), ${width});
}

% end
% include("templates/schedule/pass.cl", { name = "find_face_fluxes" })
% if not curved then
  FETCH(geometry[2].metric, ${D * D + (aligned and 0 or #faces * (D + 1))});
% end
% if diffusing then
  const diffusion_input diffused = @DIFFUSION_INPUT;
% end
  face_fluxes->jump = 0;
  ${unroll(aligned or D == 1)} for (int face = 0; face < @FACES; face++) {
    const wr_face_link link = links[face];
    if (link.kind <= WR_KEPT_FLUX) {
      vreal n[DIMENSION];
      @begin_face(geometry, face, n, face_fluxes);
      @kept_flux *kept = kept_fluxes + link.kept;
      if (link.kind == WR_KEPT_FLUX) @take_kept_flux(kept, node_lists, link, face, face_fluxes);
      else @solve_face(all_state, state, geometry, node_lists, link, face, n, 1, true, 0, kept,
                       ${if_diffusing "&diffused"}face_fluxes);
% if rotating or #model.boundaries > 0 then
    } else if (link.kind == WR_SPECIAL) {
      const stage_info copy = stage; // so that the original can stay in registers
      @cross_special(&copy, at.slot, all_state, state, geometry, constants, link, records, node_lists, rotations, face,
                     ${if_diffusing "&diffused"}face_fluxes, ${if_hanging "mortar_fluxes"}report);
% end
    } else {
      @cross_scattered(all_state, state, geometry, link, records, node_lists, face,
                       ${if_diffusing "&diffused"}face_fluxes);
% if hanging then
      if (hangs(link, records)) @cross_hanging(mortar_fluxes, geometry, records + link.place, face, face_fluxes);
% end
    }
    if (at.block + 1 < at.blocks) @fetch_beyond(all_state, records, node_lists, links[@FACES + face], face);
% if diffusing then
    if (at.block + 1 < at.blocks)
      @fetch_beyond_diffusion(all_diffusion, records, node_lists, links[@FACES + face], face);
% end
  }
% if blending then
  *jump = face_fluxes->jump;
% end
}
