% -- The passes that find the rates, which size the steps. The waves' rate at a node is the sum over the cell's faces of
% -- speed x area / (2 volume). The two ends of a line count alike, so only one is visited.
% -- Diffusion's rate is the diffusivity over the square of a width.
% --
% -- With local steps each cell goes by its own rates. Those that it reports are then divided by the rate that a speed
% -- of 1 would give it, so the clock holds the greatest speed in place of the waves' greatest rate.
// The greatest at a work-item's nodes. The sum is not finite if some wave speed is not. A diffusivity that is negative
// or not finite gives an infinite rate.
typedef struct {
  vreal waves, sources, diffusion, sum;
} @rates;

// Waves count as no slower than `slowest`, if that is positive. For `as_speeds`, see above.
INLINE @rates @rates_of(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
                        const STATE_SPACE vreal *u, vreal t, real slowest, bool as_speeds) {
  enum { VISITED = ${#distinct_faces} };
  const int face[VISITED] = ${tables.pluck(distinct_faces, "face")};
  const real share[VISITED] = ${tables.pluck(distinct_faces, "share")};
  vreal n[VISITED][DIMENSION], size[VISITED];
  @rates most = {0, 0, 0, 0};
% if not curved then
  EACH(k, VISITED) size[k] = share[k] * @normal(geometry, 0, face[k], n[k]);
% end
  ${gpu and "" or "UNROLL_BY(2)"} @EACH_OWN_NODE(i) {
    vreal q[VARIABLES], x[DIMENSION], speed, rate = 0, unit_rate = 0;
    EACH(v, VARIABLES) q[v] = u[i * VARIABLES + v];
    @position(geometry, i, x);
    EACH(k, VISITED) {
% if curved then
      size[k] = share[k] * @normal(geometry, i, face[k], n[k]) * geometry->inverse_jacobian[i];
% end
      total_wavespeed(@AXIS(k), q, n[k], x, &speed);
      rate += size[k] * speed, unit_rate += size[k];
    }
    most.sum += rate;
    if (as_speeds) rate /= unit_rate;
    if (slowest > 0) rate = MAX(slowest * unit_rate, rate);
    most.waves = MAX(rate, most.waves);
% if diffusing then
    vreal map[DIMENSION][DIMENSION];
    @inverse_map(geometry, i, map);
    diffusivity(q, x, &rate);
    rate = rate >= 0 ? rate * @inverse_square_width(map) : INFINITY;
    if (as_speeds) rate /= unit_rate;
    most.diffusion = MAX(rate, most.diffusion);
% end
% if #terms.with.source_rate > 0 then
    // A source can be finite where its derivative is not, as a square root is at 0.
    total_source_rate(constants, q, x, &t, &rate);
    if (as_speeds) rate /= unit_rate;
    most.sources = rate > most.sources && rate < INFINITY ? rate : most.sources;
% end
  }
  return most;
}

% include("templates/schedule/pass.cl", { name = "find_rates" })
% if gpu then
%   if terms.late then
  @copy_to_tile(at, next, tile);
  SYNCHRONISE;
%   end
  if (!*settled) return;
% end
  const STATE_SPACE vreal *u = ${gpu and "tile->value[at.cell]" or "next"};
  const @rates most = @rates_of(at, geometry, constants, u, stage.end_time, 0, ${local_steps});
  note_rate(report, WR_WAVES, NOT_FINITE(most.sum) ? 0 : most.waves, at.slot);
% if #terms.with.source_rate > 0 then
  note_rate(report, WR_SOURCE, most.sources, at.slot);
% end
  // The fault is in the state that a further stage would read.
  note_fault(report, NOT_FINITE(most.sum) ? (vreal)(WR_NO_WAVESPEED) : (vreal)(WR_SOUND), at.slot, stage.number + 1);
% if diffusing then
  const vreal_mask unsound = NOT_FINITE(most.diffusion);
  note_rate(report, WR_DIFFUSION, unsound ? 0 : most.diffusion, at.slot);
  note_fault(report, unsound ? (vreal)(WR_NO_DIFFUSIVITY) : (vreal)(WR_SOUND), at.slot, stage.number + 1);
% end
}
% if steady then
%   if local_steps and diffusing then

// The flux through a face has the neighbour's gradient, and so the jump over the neighbour's width. This is the most by
// which that is narrower than the cell, and at least 1.
INLINE vreal @narrowing(const global vreal *diffusion, const global vreal *all_diffusion,
                        const global wr_face_link *links, const global int *records, const global int *node_lists) {
  vreal most = 1;
  ROLLED for (int face = 0; face < @FACES; face++) {
    vreal beyond[DIFFUSION];
    @read_beyond(all_diffusion, DIFFUSION, links[face], records, node_lists, 0, beyond);
    vreal ratio = beyond[TENSOR] / diffusion[@face_node[@face_start[face]] * DIFFUSION + TENSOR];
%     if hanging then
    if (hangs(links[face], records)) ratio = hanging_lanes(records + links[face].place) ? 2 : ratio;
%     end
    most = MAX(ratio, most);
  }
  return most;
}
%   end

% include("templates/schedule/pass.cl", { name = "size_step" })
  const real others =
      stage.fastest[WR_SOURCE] / stage.courant[WR_SOURCE] + stage.fastest[WR_DIFFUSION] / stage.courant[WR_DIFFUSION];
  // If nothing moves, any step will do to begin with.
  const real fastest = others + stage.fastest[WR_WAVES] > 0 ? stage.fastest[WR_WAVES] : 1;
%   if local_steps then
  // A faster wave may arrive within the step, so a cell counts on some share of the greatest speed anywhere.
  const @rates own =
      @rates_of(at, geometry, constants, ${gpu and "tile->value[at.cell]" or "state"}, 0, fastest / 4, false);
  const vreal waves = own.waves / stage.courant[WR_WAVES], sources = own.sources / stage.courant[WR_SOURCE];
  vreal diffusive = own.diffusion / stage.courant[WR_DIFFUSION];
%     if diffusing then
  diffusive *= @narrowing(diffusion, all_diffusion, links, records, node_lists);
%     end
  const vreal step = 1 / @cell_greatest(at, waves + sources + diffusive);
%   else
  const vreal step = 1 / (fastest / stage.courant[WR_WAVES] + others);
%   end
  if (@LEADS) *cell_step = step;
}
% end
