% -- The limiter's kernel. It tests a crew of cells at once, limits those that fail one after
% -- another, and reports.
% local together = limiting and limiter ~= "newton"
@KERNEL @bound(ARGUMENTS) {
  local real flat[@CREW * @VALUES], range[@CREW][3][VARIABLES], fastest[@GROUP];
  local @outcome outcomes[@CREW];
  local int unsure[@CREW + 1], count; // a list of cells
% if together then
  local @vote votes[@GROUP];
% end
  % include("templates/prologue.cl")
  const int item = get_local_id(0), c = item / @TEAM, member = item % @TEAM;
  local real (*held)[@NODES][VARIABLES] = (local real (*)[@NODES][VARIABLES])flat;
  global int *kept = reports + (first_report + get_group_id(0)) * WR_REPORT_SIZE;
  int report[WR_REPORT_SIZE]; // only the first work-item's counts
  EACH(k, WR_REPORT_SIZE) report[k] = stage > 1 && item == 0 ? kept[k] : 0;
  real greatest = 0;
  @EACH_CREW(first) {
    const int offset = first_value + first * @VALUES, cells = min(blocks - first, (int)@CREW);
    const global real *geometry = geometries + (size_t)first * ${at.size};
    for (int k = item; k < cells * @VALUES; k += @GROUP) flat[k] = to[offset + k];
    if (item == 0) count = 0;
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int v = member; v < VARIABLES && c < cells; v += @TEAM) {
      real low = INFINITY, high = -INFINITY, sum = 0;
      for (int i = 0; i < @NODES; i++) low = MIN(low, held[c][i][v]), high = MAX(high, held[c][i][v]), sum +=
          held[c][i][v];
      range[c][0][v] = low, range[c][1][v] = high, range[c][2][v] = sum;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    if (item < cells) {
      extent box = {.sum = 0};
      EACH(v, VARIABLES) box.low[v] = range[item][0][v], box.high[v] = range[item][1][v], box.sum +=
          range[item][2][v];
      @outcome outcome = {.theta = 1, .fault = box.sum - box.sum != 0 ? WR_NOT_FINITE : WR_SOUND};
% if together then
      if (!@is_plainly_safe(levels, &box)) unsure[atomic_inc(&count)] = item;
% else
      if (!@is_plainly_safe(levels, &box)) @limit(geometry + item * ${at.size}, levels, to + offset +
          item * @VALUES, &outcome);
% end
      outcomes[item] = outcome;
    }
    barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
% if together then
    for (int k = 0, listed = count; k < listed; k++) {
      const int cell = unsure[k];
      @outcome outcome = outcomes[cell];
      @limit_together(geometry + cell * ${at.size}, levels, to + offset + cell * @VALUES, held[cell],
                      stacks + get_group_id(0) * @DEPTH * @VALUES, votes, &outcome);
      if (item == 0) outcomes[cell] = outcome;
      barrier(CLK_LOCAL_MEM_FENCE | CLK_GLOBAL_MEM_FENCE);
    }
% end
    const bool last = stage == 0 || stage == 3;
% if limit_only then
    fastest[item] = 0;
% else
    fastest[item] = last && c < cells ? @rate(geometry + c * ${at.size}, to + offset + c * @VALUES, member, @TEAM) : 0;
% end
    barrier(CLK_LOCAL_MEM_FENCE);
    if (item < cells) {
      real rate = last ? ${limit_only and "0" or "marks[2 * (first + item)]"} : 0, total = 0;
      for (int m = item * @TEAM; m < (item + 1) * @TEAM; m++) rate = MAX(fastest[m], rate), total += fastest[m];
      if (outcomes[item].fault == WR_SOUND && total - total != 0) outcomes[item].fault = WR_NO_WAVESPEED;
      range[item][0][0] = rate;
      range[item][1][0] = marks[2 * (first + item) + 1];
      marks[2 * (first + item)] = 1 - outcomes[item].theta;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
    for (int k = 0; k < cells && item == 0; k++) {
      report[WR_LIMITED] += outcomes[k].theta < 1;
      report[WR_SEARCHED] += outcomes[k].searched > 0;
      report[WR_EXHAUSTED] += outcomes[k].searched > 1;
      report[WR_BLENDED] += range[k][1][0] > 0;
      if (range[k][0][0] > greatest) greatest = range[k][0][0], report[WR_FASTEST_SLOT] = first_slot + first + k;
      if (report[WR_FAULT]${model.linear and not model.programs.source and " || !last" or ""}) continue;
      report[WR_FAULT] = (int)outcomes[k].fault;
      report[WR_FAULT_SLOT] = first_slot + first + k;
      report[WR_FAULT_STAGE] = stage;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  if (item > 0) return;
  EACH(k, WR_REPORT_SIZE) kept[k] = report[k];
  rates[first_report + get_group_id(0)] = greatest;
}
