% -- The traced functions, and what follows from them for any shape of cell.
% local names = { "flux", "wavespeed", "riemann" }
% if model.programs.source then names[#names + 1] = "source" end
% if shock_capturing == "blend" then table.move({ "indicator", "primitives", "conserve" }, 1, 3, #names + 1,
%   names) end
% for k = 0, #model.boundaries - 1 do names[#names + 1] = "boundary" .. k end
% for k = 0, #model.constraints - 1 do
%   table.move({ "constraint" .. k, "constraint" .. k .. "_range" }, 1, 2, #names + 1, names)
%   if limiter == "newton" then names[#names + 1] = "constraint" .. k .. "_jet" end
% end
% for _, name in ipairs(names) do
${traced(name, name, "vreal")}

% end
% for _, kind in ipairs(kinds) do any_aligned = any_aligned or kind.aligned end
% for _, name in ipairs(any_aligned and { "flux", "wavespeed", "riemann" } or {}) do
%   local parameters = tables.pluck(model.programs[name].parameters, "name")
%   for axis = 0, D - 1 do
${traced(name, name .. "_along" .. axis, "vreal", axis)}

%   end
// The same as ${name}, for an n that lies along an axis.
INLINE void ${name}_along(int axis, const vreal *${table.concat(parameters, ", const vreal *")}, vreal *out) {
%   for axis = 0, D - 1 do
  if (axis == ${axis}) ${name}_along${axis}(${table.concat(parameters, ", ")}, out);
%   end
}

% end
% if shock_capturing == "blend" then
INLINE vreal indicator_jump(const vreal *left, const vreal *right) {
  vreal from, to;
  indicator(left, &from);
  indicator(right, &to);
  return fabs(to - from);
}

% end
// Sums and differences of 1, 2 or 4 values, in place.
INLINE void hadamard(vreal *a, int count) {
  EACH(level, 2) EACH(i, 4) if (i < count && 1 << level < count && !(i & 1 << level)) {
    const vreal other = a[i + (1 << level)];
    a[i + (1 << level)] = a[i] - other;
    a[i] += other;
  }
}

// Splits a vector into its direction and its length.
INLINE vreal normalise(vreal *n) {
% if D == 1 then
  const vreal length = fabs(n[0]);
  n[0] = n[0] < 0 ? (vreal)(-1) : (vreal)(1);
% else
  vreal square = 0;
  EACH(d, DIMENSION) square += n[d] * n[d];
  const vreal length = sqrt(square), inverse = 1 / length;
  EACH(d, DIMENSION) n[d] *= inverse;
% end
  return length;
}

// The first constraint that a state breaks, as a fault.
INLINE vreal breach(const vreal *q, const global real *levels) {
  vreal fault = WR_SOUND, g[1 + VARIABLES];
% for k = #model.constraints - 1, 0, -1 do
%   local within = model.constraints[k + 1].strict and "<" or "<="
  constraint${k}(q, g);
  fault = levels[${k} * WR_LEVELS + WR_LOWER_BOUND] ${within} g[0] &&
          g[0] ${within} levels[${k} * WR_LEVELS + WR_UPPER_BOUND] ? fault : (vreal)(WR_OUT_OF_BOUNDS + ${k});
% end
  return fault;
}

// One stage of SSP-RK3, from the step's start, the last stage and its loss. Written as a change to
// the start, it leaves a steady state alone to the last bit.
INLINE vreal next_stage(vreal start, vreal last, vreal loss, real dt, real share) {
  return start + share * ((last - start) - dt * loss);
}

// The range of each variable over a cell's nodes. The sum shows any value that is not finite.
typedef struct {
  vreal low[VARIABLES], high[VARIABLES], sum;
} extent;

INLINE void begin_extent(extent *box) {
  EACH(v, VARIABLES) box->low[v] = INFINITY, box->high[v] = -INFINITY;
  box->sum = 0;
}

INLINE void widen_extent(extent *box, const vreal *q) {
  vreal sum = q[0];
  EACH(v, VARIABLES) {
    box->low[v] = MIN(box->low[v], q[v]);
    box->high[v] = MAX(box->high[v], q[v]);
    if (v) sum += q[v];
  }
  box->sum += sum;
}
% if rotations then

// Turns the vectors in one lane of a state by a 3 x 3 matrix.
INLINE void rotate_vectors(const global real *turn, int lane, vreal *q) {
%   for _, vector in ipairs(model.vectors) do
  {
    const int component[DIMENSION] = ${tables.map(vector, function(v) return v - 1 end)};
    real turned[DIMENSION] = {0};
    EACH(a, DIMENSION) EACH(b, DIMENSION) turned[a] += turn[3 * a + b] * LANE(q[component[b]], lane);
    EACH(a, DIMENSION) LANE(q[component[a]], lane) = turned[a];
  }
%   end
}
% end
