% -- The kernel.
INLINE int @count(vreal_mask which, vreal live) {
  vreal ones = which ? live : 0;
  real sum = 0;
  EACH(lane, LANES) sum += LANE(ones, lane);
  return (int)sum;
}

// Takes run number `item` of `items`, and reports on it.
INLINE void @run(ARGUMENTS, int item, int items) {
  % include("templates/prologue.cl")

  global int *kept = reports + (first_report + item) * WR_REPORT_SIZE;
  int report[WR_REPORT_SIZE];
  EACH(k, WR_REPORT_SIZE) report[k] = stage > 1 ? kept[k] : 0;
  real fastest = 0;
% if not limit_only then
  @handover handovers[${handovers}];
  @operators operators;
  @set_up(&operators);
% end
  const int end = WR_RUN_START(blocks, item + 1, items);
  for (int block = WR_RUN_START(blocks, item, items); block < end; block++) {
    const int size = @NODES * VARIABLES, offset = first_value + block * size;
    const global vreal *q = from + offset, *geometry = geometries + (size_t)block * ${at.size};
    global vreal *u = to + offset;
    vreal blend = 0, rate = 0;
    extent box;
% if not limit_only then
%   if not curved then
    FETCH(geometry + 2 * ${at.size} + ${at.metric}, ${at.x - at.metric});
%   end
    @fluxes out;
    out.rate = out.jump = 0;
    ${(aligned or D == 1) and "UNROLL" or "ROLLED"} for (int face = 0; face < @FACES; face++) {
      const int4 link = links[block * @FACES + face];
      @cross(from, q, geometry, link, records, node_lists, turns, face, time, handovers + link.z, &out);
      if (block + 1 < blocks) @fetch_opposite(from, records, node_lists, links[(block + 1) * @FACES + face], face);
    }
    rate = out.rate;
    if (stage > 0) {
      const global vreal *origin = start + offset;
      const global vreal *const ahead[] = {origin + size, q + WR_BLOCKS_AHEAD * size, u + size};
%   if clblast then
      // The operands and the products are [row][block][slice][variable].
%     local slices = N // factors[1].nodes
      const size_t row = (size_t)blocks * ${slices * V}, column = (size_t)block * ${slices * V};
      if (phase == 0) {
        @sweep0(0, q, geometry, levels, ahead, out.area, out.across, operands + column, row);
        continue;
      }
%   end
      @advance(&operators, origin, q, geometry, levels, ahead, &out,
               ${clblast and "products + column, row, " or ""}time, dt, share, u, &box);
%   if shock_capturing ~= "none" then
      blend = @capture(origin, q, geometry, levels, time, dt, share,
          ${shock_capturing == "blend" and prefix .. "roughness(levels, u, out.jump), " or ""}out.area, out.across, u);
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
% local second_test = limiting and #nonlinear_bounds > 0 and (" && !%sis_nearly_linear(levels, u)"):format(prefix)
    if (!@is_plainly_safe(levels, &box)${second_test or ""}) {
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
%   -- With no limiter, the wave speed is also what shows that a state is out of bounds.
      if (${limiting and "stage == 0 || !tally[WR_COASTING]" or "true"}) {
        const vreal inside = @rate(geometry, u, 0, 1);
        rate = MAX(rate, inside);
      }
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

// Work-items draw runs until none is left, since a driver may share work-groups out unevenly, and the
// limiter makes some runs far longer than others. Launches use two counters by turns.
kernel __attribute__((reqd_work_group_size(1, 1, 1)))
void @stage(ARGUMENTS) {
  const int items = get_global_size(0);
  if (get_global_id(0) == 0) tickets[!turn] = 0;
  for (int item; (item = atomic_inc(tickets + turn)) < items;)
    @run(state0, state1, state2, geometries, links, records, node_lists, turns, levels, clock, tally, reports, rates,
         marks, stacks, operands, products, tickets, first_value, first_slot, first_report, blocks, stage, phase, turn,
         item, items);
}
