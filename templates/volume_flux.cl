% -- The flux along each of a factor's axes at one point of the slice that starts at node `first`.
% -- With `directions`, along those combinations of the axes.
% local d, points = factor.dimension, prefix .. "to_points" .. factor.number
% if factor.to_points then
% include("templates/matrix.cl", { name = points, matrix = factor.to_points })

// Interpolates values that are `size` apart from node to node. A constant stays exact.
INLINE void @interpolate${factor.number}(const global real *levels, const global vreal *values, int size, int count,
                              int first, int point, vreal *out) {
  values += first * size;
  EACH(v, ${math.max(V, D)}) if (v < count) out[v] = 0;
  ${factor.nodes <= 6 and "UNROLL" or "ROLLED"} for (int j = 1; j < ${factor.nodes}; j++)
    EACH(v, ${math.max(V, D)}) if (v < count) out[v] += ${points}[point][j] * (values[j * ${factor.stride} * size +
        v] - values[v]);
  EACH(v, ${math.max(V, D)}) if (v < count) out[v] += values[v];
}

% end
INLINE void @volume_flux${factor.number}(const global vreal *q, const global vreal *geometry,
    const global real *levels,
                              int first, int point, vreal along[][VARIABLES]) {
  vreal u[VARIABLES], x[DIMENSION], n[${d}][DIMENSION];
% if not factor.to_points then
  const int node = first + point * ${factor.stride};
  EACH(v, VARIABLES) u[v] = q[node * VARIABLES + v];
  @position(geometry, node, x);
  EACH(a, ${d}) @metric(geometry, node, ${factor.axis} + a, n[a]);
% elseif curved then
  @interpolate${factor.number}(levels, q, VARIABLES, VARIABLES, first, point, u);
  @interpolate${factor.number}(levels, geometry + ${at.x}, DIMENSION, DIMENSION, first, point, x);
  EACH(a, ${d})
    @interpolate${factor.number}(levels, geometry + ${at.metric + factor.axis * D} + a * DIMENSION, ${D * D},
        DIMENSION, first, point, n[a]);
% else
  @interpolate${factor.number}(levels, q, VARIABLES, VARIABLES, first, point, u);
  EACH(b, DIMENSION) x[b] = 0;
  for (int j = 0; j < ${factor.nodes}; j++) {
    @position(geometry, first + j * ${factor.stride}, n[0]);
    EACH(b, DIMENSION) x[b] += ${points}[point][j] * n[0][b];
  }
  EACH(a, ${d}) @metric(geometry, first, ${factor.axis} + a, n[a]);
% end
% if directions then
  const real direction[][${d}] = ${directions};
  EACH(k, ${d}) {
    vreal mixed[DIMENSION];
    EACH(b, DIMENSION) {
      mixed[b] = -0.0f;
      EACH(a, ${d}) if (direction[k][a] != 0) mixed[b] += direction[k][a] * n[a][b];
    }
    flux(u, mixed, x, along[k]);
  }
% else
  EACH(a, ${d}) ${along("flux", factor.axis)}u, n[a], x, along[a]);
% end
}
