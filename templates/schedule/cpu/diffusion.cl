% -- The pass that finds the diffusive fluxes at a block's nodes.
% local widest = 0
% for _, face in ipairs(faces) do widest = math.max(widest, #face.nodes) end
% for _, factor in ipairs(factors) do
% include("templates/volume/gradient.cl", { factor = factor })

% end
// What is lifted at a point of a face: the `share` of the way from the potentials `w` to those of the outer state.
INLINE void @find_jump(@GEOMETRY *geometry, size_t point, const vreal *outer, vreal share, vreal w[][POTENTIALS],
                       vreal jump[][POTENTIALS]) {
  const size_t node = @face_node[point];
  vreal x[DIMENSION], far[POTENTIALS];
  @position(geometry, node, x);
  potentials(outer, x, far);
  EACH(k, POTENTIALS) jump[point][k] = share * (far[k] - w[node][k]);
}

OUTLINE void @jumps_scattered(const global vreal *all_state, @GEOMETRY *geometry, const global int *record,
                              const global int *node_lists, int face, vreal w[][POTENTIALS], vreal jump[][POTENTIALS]) {
  const @neighbours neighbours = @find_neighbours(all_state, VARIABLES, record, node_lists);
  ROLLED for (size_t j = 0; j < @face_size(face); j++) {
    vreal outer[VARIABLES];
    @gather(&neighbours, VARIABLES, j, outer);
    @find_jump(geometry, @face_start[face] + j, outer, 0.5f, w, jump);
  }
}
% if rotating or #model.boundaries > 0 then

OUTLINE void @jumps_special(real time, const global vreal *all_state, const global vreal *state, @GEOMETRY *geometry,
                            const global run_constants *constants, const global int *record,
                            const global int *node_lists, const global real *rotations, int face,
                            vreal w[][POTENTIALS], vreal jump[][POTENTIALS]) {
  vreal condition, rotation, mean[VARIABLES], outer[${widest}][VARIABLES];
  @gather_special(all_state, record, node_lists, rotations, face, &condition, &rotation, outer);
  @mean(geometry, state, mean);
  ROLLED for (int j = 0; j < @face_size(face); j++) {
    const int point = @face_start[face] + j, node = @face_node[point];
%   if #model.boundaries > 0 then
    vreal inner[VARIABLES];
    EACH(v, VARIABLES) inner[v] = state[node * VARIABLES + v];
    @boundary_value(geometry, constants, face, node, condition, time, inner, mean, outer[j]);
%   end
    @find_jump(geometry, point, outer[j], condition >= 0 ? (vreal)(1) : (vreal)(0.5f), w, jump);
  }
}
% end

% include("templates/schedule/pass.cl", { name = "find_diffusion" })
  vreal w[@NODES][POTENTIALS], jump[@FACE_POINTS][POTENTIALS], slope[DIMENSION][@NODES][POTENTIALS];
  UNROLL_BY(2) for (size_t i = 0; i < @NODES; i++) {
    vreal q[VARIABLES], x[DIMENSION];
    FETCH(state + WR_BLOCKS_AHEAD * @VALUES + i * VARIABLES, VARIABLES);
    EACH(v, VARIABLES) q[v] = state[i * VARIABLES + v];
    @position(geometry, i, x);
    potentials(q, x, w[i]);
  }
  ${unroll(aligned or D == 1)} for (int face = 0; face < @FACES; face++) {
    const wr_face_link link = links[face];
    if (link.kind <= WR_KEPT_FLUX) {
      ROLLED for (size_t j = 0; j < @face_size(face); j++) {
        vreal outer[VARIABLES];
        EACH(v, VARIABLES) outer[v] = @opposite(all_state, VARIABLES, node_lists, link, face, j)[v];
        @find_jump(geometry, @face_start[face] + j, outer, 0.5f, w, jump);
      }
% if rotating or #model.boundaries > 0 then
    } else if (link.kind == WR_SPECIAL) {
      @jumps_special(stage.time, all_state, state, geometry, constants, records + link.place, node_lists, rotations,
                     face, w, jump);
% end
    } else {
      @jumps_scattered(all_state, geometry, records + link.place, node_lists, face, w, jump);
    }
% if hanging then
    ROLLED for (int j = 0; hangs(link, records) && j < @face_size(face); j++)
      take_from_mortar(mortar_jumps, POTENTIALS, records + link.place, j, jump[@face_start[face] + j]);
% end
    if (at.block + 1 < at.blocks) @fetch_beyond(all_state, records, node_lists, links[@FACES + face], face);
  }
% for _, factor in ipairs(factors) do
  @differentiate${factor.number}(constants, w, jump, slope + ${factor.axis});
% end
  const @scales scales = @cell_scales(geometry);
  ROLLED for (size_t i = 0; i < @NODES; i++) {
    vreal q[VARIABLES], own[DIMENSION][POTENTIALS];
    CLAIM(diffusion + (@NODES + i) * DIFFUSION, DIFFUSION);
% if curved then
    enum { SHARE = (${geometry_size} + @NODES - 1) / @NODES };
    FETCH((const global vreal *)(geometry + 1) + i * SHARE, SHARE);
% end
    EACH(v, VARIABLES) q[v] = state[i * VARIABLES + v];
    EACH(r, DIMENSION) EACH(k, POTENTIALS) own[r][k] = slope[r][i][k];
    @store_diffusion(geometry, scales, i, q, own, diffusion + i * DIFFUSION);
  }
}
