% -- The squeeze that every limiter applies (Zhang and Shu 2010; Dzanic 2024):
% --
% --   u(x) <- mean + theta (u(x) - mean),   0 <= theta <= 1.
% --
% -- It keeps the mean, which must itself be admissible.
// A variable's mean that is past its bound only by the cell's own round-off goes back on it. Yields where one did.
INLINE vreal_mask @put_back(const global run_constants *constants, squeeze *cell, vreal_mask sound) {
  vreal_mask moved = 0;
% for _, bound in ipairs(bounds) do if bound.variable and bound.constraint and not bound.strict then
  {
    const int v = ${bound.variable};
    const real limit = constants->levels[${bound.constraint}].limit.${bound.side};
    const vreal past = ${bound.sign} * (limit - cell->mean[v]);
    const vreal_mask back =
        sound && past > 0 && past <= @FIXED_EPSILONS * EPSILON * fabs(limit) + @UNDERFLOW + cell->scaled[v];
    cell->mean[v] = back ? limit : cell->mean[v];
    moved |= back;
  }
% end end
  return moved;
}

% if spares_groups then
// Flattening a variable wrecks its diffusion. So the squeeze spares those that no constraint reads, and any group of
// variables whose own constraints pass the first test.
INLINE void @find_spared(const global run_constants *constants, const nodal_range *range, squeeze *cell) {
  vreal none[VARIABLES], size[VARIABLES], low[VARIABLES], high[VARIABLES];
  EACH(v, VARIABLES) none[v] = -0.0f, size[v] = fabs(range->high[v]), cell->spared[v] = (vreal)(0) == 0;
  @enclose(none, range, size, low, high);
%   for _, group in ipairs(model.diffusion.groups) do
  {
    const int reads[VARIABLES] = ${group.reads}, own[] = ${group.constraints};
    EACH(k, ${#group.constraints}) {
      const vreal_mask unsure = @box_may_break(constants, own[k], low, high);
      EACH(v, VARIABLES) if (reads[v]) cell->spared[v] &= !unsure;
    }
  }
%   end
}

% end
// Sets up a squeeze that has its mean, and checks that. Returns the theta to start from: 0 flattens a cell whose mean
// leaves no room. `idle` is where a squeeze would change nothing.
INLINE vreal @begin_squeeze(const global run_constants *constants, const global vreal *local_bounds,
                            const nodal_range *range, squeeze *cell, vreal *fault, vreal_mask *idle) {
  *fault = *fault == WR_SOUND ? breach(cell->mean, constants) : *fault;
  *idle = (vreal)(0) == 0;
  EACH(v, VARIABLES) {
    // A variable that is the same at every node takes no round-off.
    const vreal_mask flat = range->high[v] == range->low[v];
    const vreal above = range->high[v] - cell->mean[v], below = cell->mean[v] - range->low[v];
    cell->scaled[v] = MAX(above, below) * (@SCALED_EPSILONS * EPSILON);
    cell->fixed[v] = flat ? 0 : @FIXED_EPSILONS * EPSILON * fabs(cell->mean[v]) + @UNDERFLOW;
% if limiter ~= "certified" then
    cell->scaled[v] += MAX(above, below) * constants->settings.clearance;
% end
    *idle &= flat;
  }
% if spares_groups then
  @find_spared(constants, range, cell);
% end
  const vreal_mask full = measure_room(cell, constants, local_bounds);
% if diffusing then
  // A flat cell's gradient is lifted from its neighbours, so its round-off can exceed any that the data allow for.
  if (ANY(full)) {
    const vreal_mask moved = @put_back(constants, cell, *fault != WR_NOT_FINITE);
    *idle &= ~moved;
    *fault = moved ? breach(cell->mean, constants) : *fault;
  }
% else
  if (ANY(full)) *idle &= ~@put_back(constants, cell, *fault == WR_SOUND);
% end
  return (full | (*fault != WR_SOUND) | *idle) ? (vreal)(0) : (vreal)(1);
}

// The theta to apply. One so small that it may have lost digits to underflow is 0.
INLINE vreal @end_squeeze(vreal theta, vreal_mask idle) {
  return idle ? (vreal)(1) : theta < TINY / EPSILON ? (vreal)(0) : theta;
}

// A cell that keeps all of its deviation is left alone, bit for bit.
INLINE void @squeeze_node(const squeeze *cell, vreal theta, STATE_SPACE vreal *u) {
  EACH(v, ${conserved}) {
    const vreal_mask moving = theta < 1${spares_groups and " && !cell->spared[v]" or ""};
    u[v] = moving ? cell->mean[v] + theta * (u[v] - cell->mean[v]) : u[v];
  }
}
