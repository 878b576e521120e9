% -- The passes that find local bounds (Dzanic 2024, "Methodology"; docs/limiter.md, "Local bounds"). For each named
% -- variable and every point x of a cell,
% --
% --   least nodal value near the cell <= u(x) <= greatest nodal value near it,
% --
% -- where "near" is across DIMENSION faces at most, which reaches the cells round a corner. Each pass crosses one face.
% -- Smoothness is judged across two at least.
% local chosen, hops = model.local_bounds, math.max(D, 2)
// Bounds would clip a smooth peak, so they are lifted where every jump is small beside the least spread. A step fails
// that test, since the plateau beside it has almost no spread. For a step that comes in through a steady boundary
// that plateau is outside the mesh, so there the jumps are weighted instead.
#define @SMOOTH ${0.1}
#define @AT_INLET ${30.0}

// Extremes are stored at a cell's corners, since the first point of any face is one.
INLINE void @store_extremes(const vreal *found, global vreal *field) {
  EACH(c, @CORNERS) EACH(k, EXTREMES) field[@corner[c] * EXTREMES + k] = found[k];
}

INLINE void @merge(const vreal *beyond, int hop, vreal *found) {
  EACH(k, EXTREMES) {
    const bool is_range = k % MEASURES == LOW || k % MEASURES == MINUS_HIGH;
    if (hop <= DIMENSION || !is_range) found[k] = MIN(beyond[k], found[k]);
  }
}

INLINE void @merge_extremes(const global vreal *own, const global vreal *all, const global wr_face_link *links,
                            const global int *records, const global int *node_lists,
                            ${if_hanging "const global real *on_mortars"}int hop, vreal *found) {
  EACH(k, EXTREMES) found[k] = own[@corner[0] * EXTREMES + k];
  ROLLED for (int face = 0; face < @FACES; face++) {
    vreal beyond[EXTREMES];
    @read_beyond(all, EXTREMES, links[face], records, node_lists, 0, beyond);
    @merge(beyond, hop, found);
% if hanging then
    ROLLED for (int j = 0; hangs(links[face], records) && j < @face_start[face + 1] - @face_start[face]; j++) {
      take_from_mortar(on_mortars, EXTREMES, records + links[face].place, j, beyond);
      @merge(beyond, hop, found);
    }
% end
  }
}

INLINE void @take_in(vreal value, vreal *found) {
  found[LOW] = MIN(value, found[LOW]), found[MINUS_HIGH] = MIN(-value, found[MINUS_HIGH]);
}

% include("templates/schedule/pass.cl", { name = "find_extremes" })
  vreal found[${#chosen}][MEASURES], mean[VARIABLES], weight[${#chosen}];
  @cell_mean(at, geometry, state, tile->value[at.cell], mean);
  EACH(k, ${#chosen}) {
    found[k][LOW] = found[k][MINUS_HIGH] = INFINITY, found[k][MINUS_JUMP] = 0, weight[k] = 1;
    ROLLED @EACH_OWN_NODE(i) @take_in(state[i * VARIABLES + bounded[k]], found[k]);
    const vreal low = @cell_least(at, found[k][LOW]);
    found[k][LEAST_SPREAD] = -@cell_least(at, found[k][MINUS_HIGH]) - low;
    // The nodal values of a projected jump overshoot, so for the initial state only the means count.
    if (stage.initial) found[k][LOW] = mean[bounded[k]], found[k][MINUS_HIGH] = -mean[bounded[k]];
  }
  ROLLED @EACH_OWN(point, @FACE_POINTS) {
    const int face = @face_of(point);
    const wr_face_link link = links[face];
    vreal inner[VARIABLES], outer[VARIABLES];
    EACH(v, VARIABLES) inner[v] = state[@face_node[point] * VARIABLES + v];
    @read_beyond(all_state, VARIABLES, link, records, node_lists, point - @face_start[face], outer);
    EACH(k, ${#chosen})
      found[k][MINUS_JUMP] = MIN(-fabs(outer[bounded[k]] - inner[bounded[k]]), found[k][MINUS_JUMP]);
% if #model.boundaries > 0 then
    if (link.kind != WR_SPECIAL || stage.number == 0) continue;
    // What a boundary lets in, at either end of the stage, is near the cell too.
    vreal condition;
    EACH(lane, LANES) LANE(condition, lane) = records[link.place + WR_RECORD_CONDITION * LANES + lane];
    vreal given[2][VARIABLES];
    ROLLED for (int end = 0; end < 2; end++) {
      const real time = stage.time + end * stage.dt;
      @boundary_state(geometry, constants, face, @face_node[point], condition, time, inner, mean, given[end]);
    }
    EACH(k, ${#chosen}) {
      const int v = bounded[k];
      EACH(end, 2) @take_in(condition >= 0 ? given[end][v] : mean[v], found[k]);
      const vreal_mask steady_jump = condition >= 0 && given[0][v] == given[1][v] && given[0][v] != inner[v];
      weight[k] = steady_jump ? (vreal)(@AT_INLET) : weight[k];
    }
% end
  }
  EACH(k, ${#chosen}) {
    EACH(m, MEASURES) if (m != LEAST_SPREAD) found[k][m] = @cell_least(at, found[k][m]);
    found[k][MINUS_JUMP] *= @cell_greatest(at, weight[k]);
  }
  if (@LEADS) @store_extremes(found[0], extremes1);
}
% for step = 1, hops - 1 do

% include("templates/schedule/pass.cl", { name = "widen_extremes" .. step })
  if (!@LEADS) return;
  vreal found[EXTREMES];
  @merge_extremes(extremes${step}, all_extremes${step}, links, records, node_lists,
                  ${if_hanging("mortar_extremes" .. step)}${step}, found);
  @store_extremes(found, extremes${step + 1});
}
% end

% include("templates/schedule/pass.cl", { name = "find_local_bounds" })
  if (!@LEADS) return;
  vreal found[${#chosen}][MEASURES];
  @merge_extremes(extremes${hops}, all_extremes${hops}, links, records, node_lists,
                  ${if_hanging("mortar_extremes" .. hops)}${hops}, found[0]);
  EACH(k, ${#chosen}) {
    // The stage mixes in the state from the start of the step.
    ROLLED for (int i = 0; i < @NODES && stage.number > 0; i++) @take_in(base[i * VARIABLES + bounded[k]], found[k]);
    const vreal low = found[k][LOW], high = -found[k][MINUS_HIGH];
    const vreal noise = 1024 * EPSILON * (fabs(low) + fabs(high));
    const vreal_mask smooth = noise - found[k][MINUS_JUMP] < @SMOOTH * found[k][LEAST_SPREAD];
    // Other variables can set a uniform one moving. Round-off in it must not squeeze them either.
    const vreal_mask uniform = high - low <= noise && !stage.initial;
    local_bounds[2 * k] = smooth || uniform ? -INFINITY : low;
    local_bounds[2 * k + 1] = smooth || uniform ? INFINITY : high;
  }
}
