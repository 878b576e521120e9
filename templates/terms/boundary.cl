% -- The state beyond a boundary or a rotated periodic face. A lane's `condition` is the number of its boundary
% -- condition, or negative if it has none.
% -- With diffusion, a condition also has the parts that lua/weir/boundary_diffusion.lua describes, and two parts read
% -- the scheme's `own` diffusive flux.
% for _, part in ipairs(#model.boundaries == 0 and {} or diffusing and { "", "_value", "_flux", "_speed" } or { "" }) do
%   local reads_own = diffusing and (part == "" or part == "_flux")
%   for k = 0, #model.boundaries - 1 do
${tunable("boundary" .. k .. part, "boundary" .. k .. part)}

%   end
// Replaces `result` in the lanes that have a condition.
INLINE void apply_condition${part}(const global run_constants *constants, vreal condition,
    ${reads_own and "const vreal *own, " or ""}const vreal *q, const vreal *x, vreal t, const vreal *n,
    const vreal *mean, vreal *result) {
  vreal given[VARIABLES];
%   for k = 0, #model.boundaries - 1 do
  if (ANY(condition == ${k})) {
    boundary${k}${part}(constants, ${reads_own and "own, " or ""}q, x, &t, n, mean, given);
    EACH(v, ${part == "_speed" and 1 or "VARIABLES"}) result[v] = condition == ${k} ? given[v] : result[v];
  }
%   end
}

% end
// 0 where nothing crosses the face, and otherwise 1.
INLINE vreal openness(vreal condition) {
  vreal open = 1;
% for k, boundary in ipairs(model.boundaries) do if boundary.closed then
  open = condition == ${k - 1} ? 0 : open;
% end end
  return open;
}
% if rotating then

// Rotates the vectors in one lane of a state by a 3 x 3 matrix.
INLINE void rotate_vectors(const global real *rotation, int lane, vreal *q) {
%   for _, vector in ipairs(model.vectors) do
  {
    const int component[DIMENSION] = ${tables.map(vector, function(v) return v - 1 end)};
    real rotated[DIMENSION] = {0};
    EACH(a, DIMENSION) EACH(b, DIMENSION) rotated[a] += rotation[3 * a + b] * LANE(q[component[b]], lane);
    EACH(a, DIMENSION) LANE(q[component[a]], lane) = rotated[a];
  }
%   end
}
%   if diffusing then

// Applies the inverse of such a matrix to one lane of a direction.
INLINE void rotate_back(const global real *rotation, int lane, vreal *n) {
  real rotated[DIMENSION] = {0};
  EACH(a, DIMENSION) EACH(b, DIMENSION) rotated[a] += rotation[3 * b + a] * LANE(n[b], lane);
  EACH(a, DIMENSION) LANE(n[a], lane) = rotated[a];
}
%   end
% end
