% -- The pass that settles the cells where the fluid runs dry. It keeps the mean depth.
% --
% -- A cell is pooled if its fluid, at rest, would not cover its bed. No polynomial has that shape, so the cell keeps
% -- only its means, as a finite volume would. Its depth is shaped like the bed upside down, but is nowhere negative,
% -- and its surface counts as level, at the height that its volume would reach.
% --
% -- Such a cell holds a sheet instead if its depth does not lean toward its low side, as with rain on a hillside. It
% -- keeps its polynomial, and its equilibrium is the dry bed.
% --
% -- A cell is thin if some point may have under a share of the mean depth. The ratios to the depth, such as the
% -- velocity, mean little there, so they are drawn to those of the means (Vater, Beisiegel and Behrens 2019).
% --
% -- A cell is dry if its mean depth is within round-off of 0, or a mere film beside the rise of its bed. Its vectors
% -- are then 0. Such a film would otherwise gain speed for as long as any of it was left.
% local shore = model.shore
% local thin = 0.1 -- of the cell's mean depth
% local shallow = 0.1 -- of the greatest depth in the data
% local noisy = single and 1e2 or 1e6 -- times round-off: in less depth than this, a ratio to the depth is mostly noise
% local is_vector = {}
% for v = 1, V - model.auxiliary do is_vector[v] = 0 end
% for _, vector in ipairs(model.vectors) do for _, v in ipairs(vector) do is_vector[v] = 1 end end
% include("templates/schedule/pass.cl", { name = "settle_shore" })
  enum { DEPTH = ${shore.depth}, CONSERVED = ${#is_vector} };
  const int is_vector[CONSERVED] = ${is_vector};
  // Means are found from the changes since the first node, so that a constant is its own mean.
  vreal first[VARIABLES], change[VARIABLES], mean[CONSERVED], least = INFINITY, most = -INFINITY;
  EACH(v, VARIABLES) first[v] = next[v], change[v] = 0;
  ROLLED @EACH_OWN_NODE(i) {
    EACH(v, VARIABLES) change[v] += @mean_weight(geometry, i) * (next[i * VARIABLES + v] - first[v]);
    least = MIN(next[i * VARIABLES + DEPTH], least), most = MAX(next[i * VARIABLES + DEPTH], most);
  }
  least = @cell_least(at, least), most = @cell_greatest(at, most);
% for v = 0, #is_vector - 1 do
  mean[${v}] = first[${v}] + @cell_sum(at, change[${v}]);
% end
  const vreal depth = MAX(mean[DEPTH], (vreal)(0)), rise = ${shore.bed and "basin[0]" or 0};
  // The bound allows for round-off of 32 epsilons of the greatest depth in the data.
  const real round_off = -constants->levels[${shore.constraint}].bound.lower, deepest = round_off / (32 * EPSILON);
  // In shallow cells, what the depth may fall to between the nodes counts too.
  least -= depth < ${shallow} * deepest ? (most - least) * ${(lebesgue - 1) / 2} : 0;
  const vreal_mask film = depth <= ${shore.film} * rise + round_off;
  const vreal_mask dry = stage.number > 0 ? film : depth <= round_off; // the balance does not count stage 0's changes
% if shore.bed then
  const vreal mean_bed = @cell_sum(at, change[${shore.bed}]); // over the first node's
  // `lean` is positive for a pool or a lake, and negative for a depth that leans less than half as much as a pool's.
  vreal lean = 0;
  ROLLED @EACH_OWN_NODE(i) {
    const vreal below = mean_bed - (next[i * VARIABLES + ${shore.bed}] - first[${shore.bed}]);
    lean += below * (rise * (next[i * VARIABLES + DEPTH] - depth) - depth * below / 2);
  }
  lean = @cell_sum(at, lean);
  // On a rough bed a lake's first polynomial may lean any way, so a start at rest is a sheet only if it is even.
  vreal_mask stirred = (vreal)(stage.number) > 0 || most - least < ${1e-2} * depth;
  EACH(v, CONSERVED) if (is_vector[v]) stirred |= mean[v] != 0;
  const vreal_mask sheet = depth < rise && !film && stirred && lean < -${1e-2} * depth * rise * rise;
  const vreal_mask pooled = depth < rise && !sheet;
% else
  const vreal_mask pooled = 0;
% end
  const vreal thinness = depth <= ${noisy} * round_off
      ? (vreal)(1) : clamp(2 - least / depth * ${2 / thin}, (vreal)(0), (vreal)(1));
  const bool changing = ANY(pooled || dry || thinness > 0);
  vreal removed[VARIABLES];
  EACH(v, VARIABLES) removed[v] = 0;
  EACH(v, CONSERVED) if (is_vector[v]) removed[v] = dry ? mean[v] : 0, mean[v] -= removed[v];
% if not steady then
  if (changing && @LEADS)
    note_gain(report, WR_FROM_SOURCES, -stage.result_rate * geometry->live * geometry->volume, removed);
% end
% if shore.bed then
  vreal level = INFINITY;
  if (ANY(pooled)) ROLLED for (int k = 0; k < ${shore.samples}; k++) {
    const vreal height = basin[1 + 2 * k] + basin[2 + 2 * k] * depth;
    level = MIN(height, level);
  }
% end
  if (${shore.bed and "true" or "changing"}) ROLLED @EACH_OWN_NODE(i) {
    global vreal *q = next + i * VARIABLES;
    vreal shape = dry ? (vreal)(1) : q[DEPTH] / depth;
% if shore.bed then
    const vreal below = mean_bed - (q[${shore.bed}] - first[${shore.bed}]);
    shape = !pooled ? shape : film ? (vreal)(1) : 1 + below / rise; // a film is even, so that rain makes it a sheet
% end
    if (changing) EACH(v, CONSERVED) {
      const vreal even = mean[v] * shape;
      if (v != DEPTH) q[v] = thinness > 0 ? even + (1 - thinness) * (q[v] - even) : q[v];
      q[v] = pooled || dry ? even : q[v];
    }
% if shore.bed then
    q[${shore.still_depth}] = pooled ? q[DEPTH] : sheet ? (vreal)(0) : depth + below;
    q[${shore.still_surface}] = pooled ? level : sheet ? q[${shore.bed}] : first[${shore.bed}] + (mean_bed + depth);
% end
  }
% if not gpu then
  if (changing) @find_range(next, range);
% end
}
