% -- From a divergence to the next stage, and from a state to the step that it allows.
% if curved then
// Dividing by the Jacobian at the nodes misses the exact mean a little: by this, times the divergence
// at each node. A constant restores it.
INLINE vreal @mean_gap(const global vreal *geometry, int i) {
  return @weight[i] * geometry[${at.inverse_volume}] - @mean_weight(geometry,
      i) * geometry[${at.inverse_jacobian} + i];
}

% end
// Turns the weak divergence into the rate at which each node loses, sources included.
INLINE void @complete(const global vreal *q, const global vreal *geometry, real time, vreal u[][VARIABLES]) {
% if curved then
  vreal missed[VARIABLES];
  EACH(v, VARIABLES) missed[v] = 0;
  for (int i = 0; i < @NODES; i++) {
    EACH(v, VARIABLES) missed[v] += @mean_gap(geometry, i) * u[i][v], u[i][v] *= geometry[${at.inverse_jacobian} + i];
  }
% end
% if curved or model.programs.source then
  for (int i = 0; i < @NODES; i++) {
%   if curved then
    EACH(v, VARIABLES) u[i][v] += missed[v];
%   end
%   if model.programs.source then
    const vreal t = time;
    vreal now[VARIABLES], x[DIMENSION], gain[VARIABLES];
    EACH(v, VARIABLES) now[v] = q[i * VARIABLES + v];
    @position(geometry, i, x);
    source(now, x, &t, gain);
    EACH(v, VARIABLES) u[i][v] -= gain[v];
%   end
  }
% end
}

// Each cell's greatest sum over its faces of speed * area / (2 volume); NaN if a speed is.
% local used = {}
% for _, factor in ipairs(factors) do
%   for facet = factor.dimension == 1 and 1 or 0, factor.dimension do
%     local face = factor.first_face + facet
%     used[#used + 1] = { face = face, share = faces[face + 1].shadow / volume / (factor.dimension == 1 and 1 or 2) }
%   end
% end
INLINE vreal @rate(const global vreal *geometry, const global vreal *state, int first, int stride) {
  const int face[] = ${tables.pluck(used, "face")};
  const real share[] = ${tables.pluck(used, "share")};
  vreal n[${#used}][DIMENSION], size[${#used}], fastest = 0, total = 0;
% if not curved then
  EACH(k, ${#used}) size[k] = share[k] * @normal(geometry, 0, face[k], n[k]);
% end
  ${schedule == "cpu" and '_Pragma("unroll 2") ' or ""}for (int i = first; i < @NODES; i += stride) {
    vreal u[VARIABLES], x[DIMENSION], speed, rate = 0;
    EACH(v, VARIABLES) u[v] = state[i * VARIABLES + v];
    @position(geometry, i, x);
    EACH(k, ${#used}) {
% if curved then
      size[k] = share[k] * @normal(geometry, i, face[k], n[k]) * geometry[${at.inverse_jacobian} + i];
% end
      ${along("wavespeed", "k")}u, n[k], x, &speed);
      rate += size[k] * speed;
    }
    fastest = MAX(rate, fastest);
    total += rate;
  }
  return fastest + (total - total);
}
% if #model.boundaries > 0 then

% local shadows = 0
% for _, face in ipairs(faces) do shadows = shadows + face.shadow end
// The step rate if all of a cell's faces saw this boundary state's speed.
INLINE vreal @boundary_rate(const global vreal *geometry, int node, vreal size, const vreal *n, const vreal *x,
    const vreal *outside) {
  vreal speed;
  wavespeed(outside, n, x, &speed);
% local per_volume = curved and (" * geometry[%d + node]"):format(at.inverse_jacobian) or ""
  return speed * size${per_volume} * ${shadows / (2 * volume)};
}
% end
