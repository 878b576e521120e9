% -- The reach of a deviation d from the mean: the greatest theta for which
% --
% --   sign_b (g_b(mean + theta d) - limit_b) >= margin_b   for every bound b,
% --
% -- where the margin is what round-off could move g_b by (docs/limiter.md, "What it assumes"). It is in closed form for
% -- a linear bound, and the safe end of a bracketed root for any other. Every limiter uses it, on every shape. Types
% -- and functions whose names end in `_one` serve a single cell, and the others a block.
% for _, variant in ipairs { { "vreal", "" }, { "real", "_one" } } do
%   local T, one = variant[1], variant[2]
%   if one ~= "" then for k, constraint in ipairs(model.constraints) do if not constraint.gradient then
${traced("constraint" .. k - 1, "constraint" .. k - 1 .. one, T)}

%   end end end
// Round-off may move variable v by fixed[v] + theta scaled[v], and no such move may break a bound.
// Linear bound b holds while theta (use(d) + use_margin[b]) <= room[b]. For any other, room[b] is the mean's slack.
typedef struct {
  ${T} mean[VARIABLES], fixed[VARIABLES], scaled[VARIABLES], room[${#bounds}], use_margin[${#bounds}];
  real limit[${#bounds}];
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

%   end
%   for _, bound in ipairs(nonlinear_bounds) do
// How far inside bound ${bound.number} the state is. Leaves the constraint's value and gradient in g.
INLINE ${T} slack${bound.number}${one}(const squeeze${one} *cell, const ${T} *d, ${T} theta, ${T} *g) {
  ${T} q[VARIABLES], margin = 0;
  EACH(v, VARIABLES) q[v] = cell->mean[v] + theta * d[v];
  constraint${bound.constraint}${one}(q, g);
  EACH(v, VARIABLES) margin += fabs(g[1 + v]) * (cell->fixed[v] + theta * cell->scaled[v]);
  return ${bound.sign} * (g[0] - cell->limit[${bound.number}]) - margin;
}

%   end
% end
// Completes a squeeze whose mean and round-off are set. Yields where the mean leaves no room.
INLINE vreal_mask measure_room(squeeze *cell, const global run_constants *constants) {
  vreal g[1 + VARIABLES];
  vreal_mask full = 0;
% for _, bound in ipairs(bounds) do local b = bound.number
  cell->limit[${b}] = constants->levels[${bound.constraint}].limit.${bound.side};
  cell->use_margin[${b}] = 0;
%   if bound.gradient then
  constraint${bound.constraint}(cell->mean, g);
  cell->room[${b}] = ${bound.sign} * (g[0] - cell->limit[${b}]);
%     for v, slope in ipairs(bound.gradient) do if slope ~= 0 then
%       -- Later constraints may be singular on a strict bound, so it is given twice the margin.
  cell->use_margin[${b}] += ${math.abs(slope) * (bound.strict and 2 or 1)} * cell->scaled[${v - 1}];
%       if bound.strict then
  cell->room[${b}] -= ${math.abs(slope) * 2} * cell->fixed[${v - 1}];
%       end
%     end end
%   else
  cell->room[${b}] = slack${b}(cell, cell->mean, 0, g);
%   end
  full |= !(cell->room[${b}] >= 0);
% end
  return full;
}

INLINE void take_lane(const squeeze *all, int lane, squeeze_one *cell) {
  EACH(v, VARIABLES) {
    cell->mean[v] = LANE(all->mean[v], lane);
    cell->fixed[v] = LANE(all->fixed[v], lane);
    cell->scaled[v] = LANE(all->scaled[v], lane);
  }
  EACH(b, ${#bounds}) {
    cell->room[b] = LANE(all->room[b], lane);
    cell->use_margin[b] = LANE(all->use_margin[b], lane);
    cell->limit[b] = all->limit[b];
  }
}

INLINE squeeze spread_lane(const squeeze_one *cell) {
  squeeze all;
  EACH(v, VARIABLES) all.mean[v] = cell->mean[v], all.fixed[v] = cell->fixed[v], all.scaled[v] = cell->scaled[v];
  EACH(b, ${#bounds})
    all.room[b] = cell->room[b], all.use_margin[b] = cell->use_margin[b], all.limit[b] = cell->limit[b];
  return all;
}

% for _, bound in ipairs(nonlinear_bounds) do
// The theta below `out` at which the state meets bound ${bound.number}. Newton's method, kept in a bracket
// by bisection and made to overstep a little so that both ends close in. Returns the safe end.
OUTLINE real crossing${bound.number}(const squeeze_one *cell, const real *d, real out) {
  real in = 0, theta = out, width = 4, g[1 + VARIABLES];
  for (int trial = 0; trial < 200; trial++) {
    const real slack = slack${bound.number}_one(cell, d, theta, g);
    if (slack >= 0) in = theta;
    else out = theta;
    const real close = ${math.min(1e-6, tolerance / 100)} * fabs(1 - out) + ${single and 3e-7 or 1e-11};
    if (out - in <= close) break;
    real slope = 0;
    EACH(v, VARIABLES) slope += g[1 + v] * d[v];
    theta += (slack >= 0 ? close : -close) / 4 - slack / (${bound.sign} * slope);
    if (!(theta > in && theta < out) || (trial % 4 == 3 && out - in > width / 4)) theta = (in + out) / 2;
    if (trial % 4 == 3) width = out - in;
  }
  return in;
}

// The inward normal of bound ${bound.number} where a deviation meets it, at `theta`. Returns false if the constraint does not
// fall there. Then the direction of the mean stands in, with each variable in units of its own deviation.
INLINE bool normal${bound.number}(const squeeze_one *cell, const real *d, real theta, real *normal) {
  real g[1 + VARIABLES], closing = 0;
  slack${bound.number}_one(cell, d, theta, g);
  EACH(v, VARIABLES) normal[v] = ${bound.sign} * g[1 + v], closing -= normal[v] * d[v];
  if (closing > 0 && closing < INFINITY) return true;
  EACH(v, VARIABLES) normal[v] = cell->scaled[v] > 0 ? -d[v] / cell->scaled[v] / cell->scaled[v] * EPSILON : 0;
  return false;
}

% end
// The greatest theta, up to the given one, that keeps the nonlinear bounds. Each may assume the
// linear ones and those before it.
INLINE real reach_nonlinear(const squeeze_one *cell, const real *d, real theta) {
  real g[1 + VARIABLES];
% for _, bound in ipairs(nonlinear_bounds) do
  if (!(slack${bound.number}_one(cell, d, theta, g) >= 0)) theta = crossing${bound.number}(cell, d, theta);
% end
  return theta;
}

// The same for all the bounds.
INLINE real reach(const squeeze_one *cell, const real *d, real theta) {
% for _, bound in ipairs(linear_bounds) do local b = bound.number
  theta = reach_within_one(theta, use${b}_one(d) + cell->use_margin[${b}], cell->room[${b}]);
% end
  return reach_nonlinear(cell, d, theta);
}
