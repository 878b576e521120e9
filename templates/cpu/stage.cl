% -- The kernel.
INLINE int @count(vreal_mask which, vreal live) {
  vreal ones = which ? live : 0;
  real sum = 0;
  EACH(lane, LANES) sum += LANE(ones, lane);
  return (int)sum;
}

kernel __attribute__((reqd_work_group_size(1, 1, 1)))
void @stage(ARGUMENTS) {
  % include("templates/prologue.cl")

  const int item = get_global_id(0), items = get_global_size(0);
  global int *kept = reports + (first_report + item) * WR_REPORT_SIZE;
  int report[WR_REPORT_SIZE];
  EACH(k, WR_REPORT_SIZE) report[k] = stage > 1 ? kept[k] : 0;
  real fastest = 0;
  const int end = (long)blocks * (item + 1) / items;
  for (int block = (long)blocks * item / items; block < end; block++) {
    const int offset = first_value + block * @NODES * VARIABLES;
    const global vreal *q = from + offset, *geometry = geometries + (size_t)block * ${at.size};
    global vreal *u = to + offset;
    vreal blend = 0, rate = 0;
    extent box;
% if not limit_only then
    vreal beyond[@FACE_NODES][VARIABLES], open[@FACES], loss[@NODES][VARIABLES];
    rate = @look_beyond(from, q, geometry, links + block * @FACES, records, node_lists, turns, time, beyond, open);
    // What the next block will be the first to touch is fetched while this one is worked on.
    if (block + 2 < blocks) {
      EACH(face, @FACES) {
        const int2 link = links[(block + 1) * @FACES + face];
        for (int j = 0; j < @face_start[face + 1] - @face_start[face] && link.x >= 0; j++)
          FETCH(from + link.x + node_lists[link.y + j], VARIABLES);
      }
      FETCH(start + offset, @NODES * VARIABLES);
    }
    if (stage > 0) {
%   if shock_capturing == "blend" then
      vreal indicated[@NODES][1];
      const vreal jump = @jump(q, beyond);
%   end
%   if clblast then
      // The operands and the products are [row][block][slice][variable].
      const size_t row = (size_t)blocks * ${N // factors[1].nodes * V}, column = (size_t)block * ${N // factors[1].nodes * V};
      ${shock_capturing == "none" and "if (phase == 0) " or ""}@sweep0(q, geometry, levels, open, beyond, phase ?
          0 : operands + column, row);
      if (phase == 0) continue;
      for (int i = 0; i < @NODES; i++)
        EACH(v, VARIABLES) loss[i][v] = products[i % ${factors[1].nodes} * row + column +
            i / ${factors[1].nodes} * VARIABLES + v];
%   end
%   for f = clblast and 2 or 1, #factors do
      @sweep${f - 1}(q, geometry, levels, open, beyond, loss);
%   end
      @complete(q, geometry, time, loss);
      begin_extent(&box);
      _Pragma("unroll 2") for (int i = 0; i < @NODES; i++) {
        vreal next[VARIABLES];
        EACH(v, VARIABLES) next[v] = next_stage(start[offset + i * VARIABLES + v], q[i * VARIABLES + v],
            loss[i][v], dt, share);
        EACH(v, VARIABLES) u[i * VARIABLES + v] = next[v];
        widen_extent(&box, next);
%   if shock_capturing == "blend" then
        indicator(next, indicated[i]);
%   end
      }
%   if shock_capturing ~= "none" then
      blend = @capture(start + offset, q, geometry, levels, time, dt, share,
          ${shock_capturing == "blend" and prefix .. "roughness(levels, indicated, jump), " or ""}beyond, u);
      if (ANY(blend > 0)) report[WR_BLENDED] += @count(blend > 0, geometry[${at.live}]);
%   end
    }
% end
    if (stage == 0 || ANY(blend > 0)) {
      begin_extent(&box);
      ROLLED for (int i = 0; i < @NODES; i++) {
        vreal next[VARIABLES];
        EACH(v, VARIABLES) u[i * VARIABLES + v] = next[v] = (stage ? u : q)[i * VARIABLES + v];
        widen_extent(&box, next);
      }
    }

    @outcome outcome = {.theta = 1};
    if (!@is_plainly_safe(levels, &box)) {
      outcome.fault = box.sum - box.sum != 0 ? (vreal)(WR_NOT_FINITE) : (vreal)(WR_SOUND);
      @limit(geometry, levels, u, &outcome);
      report[WR_LIMITED] += @count(outcome.theta < 1, geometry[${at.live}]);
      report[WR_SEARCHED] += @count(outcome.searched > 0, geometry[${at.live}]);
      report[WR_EXHAUSTED] += @count(outcome.searched > 1, geometry[${at.live}]);
    }

    if (stage == 0 || stage == 3) {
      marks[2 * block] = 1 - outcome.theta;
      marks[2 * block + 1] = blend;
% if not limit_only then
      const vreal inside = @rate(geometry, u, 0, 1);
      rate = MAX(rate, inside);
% end
      outcome.fault = outcome.fault == WR_SOUND && rate - rate != 0 ? (vreal)(WR_NO_WAVESPEED) : outcome.fault;
      if (ANY(rate > fastest))
        for (int lane = 0; lane < LANES; lane++) {
          if (!(LANE(rate, lane) > fastest)) continue;
          fastest = LANE(rate, lane);
          report[WR_FASTEST_SLOT] = first_slot + block * LANES + lane;
        }
    }
% if model.linear and not model.programs.source then
    // A linear flux is defined for any state, so only the means that the step leaves must be in bounds.
    if (stage == 1 || stage == 2) continue;
% end
    if (!ANY(outcome.fault != WR_SOUND)) continue;
    for (int lane = 0; lane < LANES && !report[WR_FAULT]; lane++) {
      report[WR_FAULT] = (int)LANE(outcome.fault, lane);
      report[WR_FAULT_SLOT] = first_slot + block * LANES + lane;
      report[WR_FAULT_STAGE] = stage;
    }
  }
  if (phase == 0) return;
  EACH(k, WR_REPORT_SIZE) kept[k] = report[k];
  rates[first_report + item] = fastest;
}
