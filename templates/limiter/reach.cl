% -- The reach of a deviation d from the mean: the greatest theta for which
% --
% --   sign_b (g_b(mean + theta d + e) - limit_b) >= 0   for every bound b and every round-off e,
% --
% -- where |e_v| <= fixed_v + theta scaled_v (docs/limiter.md, "Round-off"). It is in closed form for a linear bound,
% -- and the safe end of a bracketed root for any other. Every limiter uses it, on every shape. Types and functions
% -- whose names end in `_one` serve a single cell, and the others a block.
% -- A later constraint may be singular on a linear bound, which is then given twice the margin.
% local function margins(bound) return (bound.strict or #nonlinear_bounds > 0) and 2 or 1 end
% for k, constraint in ipairs(model.constraints) do if not constraint.gradient then
${traced("constraint" .. k - 1, "constraint" .. k - 1 .. "_one", "real")}

${traced("constraint" .. k - 1 .. "_range", "constraint" .. k - 1 .. "_range_one", "real")}

% end end
% for _, variant in ipairs { { "vreal", "" }, { "real", "_one" } } do
%   local T, one = variant[1], variant[2]
// Linear bound b holds while theta (use(d) + use_margin) <= room[b]. For any other, room[b] is the mean's slack.
typedef struct {
  ${T} mean[VARIABLES], fixed[VARIABLES], scaled[VARIABLES], room[${#bounds}];
  real limit[${#bounds}];
%   if spares_groups then
  ${T}_mask spared[VARIABLES]; // see squeeze.cl
%   end
} squeeze${one};

// The greatest theta, up to the given one, for which theta use <= room.
INLINE ${T} reach_within${one}(${T} theta, ${T} use, ${T} room) {
  return theta > 0 && theta * use > room ? room / use : theta;
}

%   for _, bound in ipairs(linear_bounds) do
// How much of the room inside bound ${bound.number} a deviation uses up.
INLINE ${T} use${bound.number}${one}(const ${T} *d) {
  const real inward[] = ${bound.gradient};
  ${T} use = -0.0f;
  EACH(v, VARIABLES) if (inward[v] != 0) use -= inward[v] * d[v];
  return use;
}

// The most that round-off can add to that.
INLINE ${T} use_margin${bound.number}${one}(const squeeze${one} *cell) {
  const real inward[] = ${bound.gradient};
  ${T} margin = -0.0f;
  EACH(v, VARIABLES) if (inward[v] != 0) margin += ${margins(bound)} * fabs(inward[v]) * cell->scaled[v];
  return margin;
}

INLINE ${T} slack${bound.number}${one}(const squeeze${one} *cell, const ${T} *d, ${T} theta) {
  return cell->room[${bound.number}] - theta * (use${bound.number}${one}(d) + use_margin${bound.number}${one}(cell));
}

%   end
%   for _, bound in ipairs(nonlinear_bounds) do
// How far inside bound ${bound.number} the state is proven to be, whatever the round-off.
INLINE ${T} slack${bound.number}${one}(const squeeze${one} *cell, const ${T} *d, ${T} theta) {
  const ${T} rounding[] = ROUNDING;
  ${T} low[VARIABLES], high[VARIABLES], range[2];
  EACH(v, VARIABLES) {
    const ${T} slip = cell->fixed[v] + theta * cell->scaled[v];
    low[v] = (cell->mean[v] - slip) + theta * d[v], high[v] = (cell->mean[v] + slip) + theta * d[v];
  }
  constraint${bound.constraint}_range${one}(low, high, rounding, range);
  return ${bound.sign} * (range[${bound.sign > 0 and 0 or 1}] - cell->limit[${bound.number}]);
}

%   end
% end
// Completes a squeeze whose mean and round-off are set. Yields where the mean leaves no room.
INLINE vreal_mask measure_room(squeeze *cell, const global run_constants *constants, const global vreal *local_bounds) {
  const vreal rounding[] = ROUNDING;
  vreal low[VARIABLES], high[VARIABLES], range[2];
  vreal_mask full = 0;
% for _, bound in ipairs(bounds) do local b, times = bound.number, bound.gradient and margins(bound) or 1
%   local worst = bound.sign > 0 and 0 or 1
  EACH(v, VARIABLES)
    low[v] = cell->mean[v] - ${times} * cell->fixed[v], high[v] = cell->mean[v] + ${times} * cell->fixed[v];
%   if bound.entry then
  cell->limit[${b}] = 0;
  cell->room[${b}] = ${bound.sign} * (${bound.sign > 0 and "low" or "high"}[${bound.variable}] - local_bounds[${bound.entry}]);
%   else
  cell->limit[${b}] = constants->levels[${bound.constraint}].limit.${bound.side};
  constraint${bound.constraint}_range(low, high, rounding, range);
  cell->room[${b}] = ${bound.sign} * (range[${worst}] - cell->limit[${b}]);
%   end
  full |= !(cell->room[${b}] >= 0);
% end
  EACH(b, ${#bounds}) cell->room[b] *= 1 - 8 * EPSILON; // for the round-off in reach_within
  return full;
}

INLINE void take_lane(const squeeze *all, int lane, squeeze_one *cell) {
  EACH(v, VARIABLES) {
    cell->mean[v] = LANE(all->mean[v], lane);
    cell->fixed[v] = LANE(all->fixed[v], lane);
    cell->scaled[v] = LANE(all->scaled[v], lane);
  }
  EACH(b, ${#bounds}) cell->room[b] = LANE(all->room[b], lane), cell->limit[b] = all->limit[b];
}

INLINE squeeze spread_lane(const squeeze_one *cell) {
  squeeze all;
  EACH(v, VARIABLES) all.mean[v] = cell->mean[v], all.fixed[v] = cell->fixed[v], all.scaled[v] = cell->scaled[v];
  EACH(b, ${#bounds}) all.room[b] = cell->room[b], all.limit[b] = cell->limit[b];
  return all;
}

% for _, bound in ipairs(nonlinear_bounds) do
// The gradient of bound ${bound.number}, pointing inward. Returns how fast a growing theta uses up the slack.
INLINE real gradient${bound.number}(const squeeze_one *cell, const real *d, real theta, real *inward) {
  real q[VARIABLES], g[1 + VARIABLES], closing = 0;
  EACH(v, VARIABLES) q[v] = cell->mean[v] + theta * d[v];
  constraint${bound.constraint}_one(q, g);
  EACH(v, VARIABLES) inward[v] = ${bound.sign} * g[1 + v], closing -= inward[v] * d[v];
  return closing;
}

// The theta below `out` at which the state meets that bound. Newton's method, kept in a bracket by bisection and made
// to overstep a little so that both ends close in. Returns the safe end.
OUTLINE real crossing${bound.number}(const squeeze_one *cell, const real *d, real out) {
  real in = 0, theta = out, width = 4, inward[VARIABLES];
  for (int trial = 0; trial < 200; trial++) {
    const real slack = slack${bound.number}_one(cell, d, theta);
    if (slack >= 0) in = theta;
    else out = theta;
    const real close = ${math.min(1e-6, tolerance / 100)} * fabs(1 - out) + ${single and 3e-7 or 1e-11};
    if (out - in <= close) break;
    theta += (slack >= 0 ? close : -close) / 4 + slack / gradient${bound.number}(cell, d, theta, inward);
    if (!(theta > in && theta < out) || (trial % 4 == 3 && out - in > width / 4)) theta = (in + out) / 2;
    if (trial % 4 == 3) width = out - in;
  }
  return in;
}

// Its inward normal where a deviation meets it, at `theta`. Returns false if the constraint does not fall there. Then
// the direction of the mean stands in, with each variable in units of its own deviation.
INLINE bool normal${bound.number}(const squeeze_one *cell, const real *d, real theta, real *normal) {
  const real closing = gradient${bound.number}(cell, d, theta, normal);
  if (closing > 0 && closing < INFINITY) return true;
  EACH(v, VARIABLES) normal[v] = cell->scaled[v] > 0 ? -d[v] / cell->scaled[v] / cell->scaled[v] * EPSILON : 0;
  return false;
}

% end
// The greatest theta, up to the given one, that keeps the nonlinear bounds. Each may assume the
// linear ones and those before it.
INLINE real reach_nonlinear(const squeeze_one *cell, const real *d, real theta) {
% for _, bound in ipairs(nonlinear_bounds) do
  if (!(slack${bound.number}_one(cell, d, theta) >= 0)) theta = crossing${bound.number}(cell, d, theta);
% end
  return theta;
}

// The same for all the bounds.
INLINE real reach(const squeeze_one *cell, const real *d, real theta) {
% for _, bound in ipairs(linear_bounds) do local b = bound.number
  theta = reach_within_one(theta, use${b}_one(d) + use_margin${b}_one(cell), cell->room[${b}]);
% end
  return reach_nonlinear(cell, d, theta);
}
