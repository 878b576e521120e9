% -- The flux along each of a factor's axes, at one point of the slice that starts at node `first`.
% -- With `directions`, it is along those combinations of the axes.
% local d, f = factor.dimension, factor.number
% if factor.to_points then
% include("templates/common/matrix.cl", { name = "to_points" .. f, matrix = factor.to_points })

// Interpolates the first `count` of each node's `width` values. A constant stays exact.
INLINE void @interpolate${f}(const global run_constants *constants, const global vreal *values, int width, int count,
    int first, int point, vreal *out) {
  values += first * width;
  EACH(v, ${math.max(V, D)}) if (v < count) out[v] = 0;
  ${unroll(factor.nodes <= 6)} for (int j = 1; j < ${factor.nodes}; j++)
    EACH(v, ${math.max(V, D)}) if (v < count)
      out[v] += @to_points${f}[point][j] * (values[j * ${factor.stride} * width + v] - values[v]);
  EACH(v, ${math.max(V, D)}) if (v < count) out[v] += values[v];
}

% end
INLINE void @point_flux${f}(const global vreal *state, const global @geometry *geometry,
    const global run_constants *constants, int first, int point, vreal along[][VARIABLES]) {
  vreal q[VARIABLES], x[DIMENSION], n[${d}][DIMENSION];
% if not factor.to_points then
  const int node = first + point * ${factor.stride};
  EACH(v, VARIABLES) q[v] = state[node * VARIABLES + v];
  @position(geometry, node, x);
  EACH(a, ${d}) @metric(geometry, node, ${factor.axis} + a, n[a]);
% elseif curved then
  @interpolate${f}(constants, state, VARIABLES, VARIABLES, first, point, q);
  @interpolate${f}(constants, geometry->x[0], DIMENSION, DIMENSION, first, point, x);
  EACH(a, ${d})
    @interpolate${f}(constants, geometry->metric[0][${factor.axis} + a], DIMENSION * DIMENSION, DIMENSION, first,
        point, n[a]);
% else
  @interpolate${f}(constants, state, VARIABLES, VARIABLES, first, point, q);
  EACH(b, DIMENSION) x[b] = 0;
  for (int j = 0; j < ${factor.nodes}; j++) {
    vreal node_x[DIMENSION];
    @position(geometry, first + j * ${factor.stride}, node_x);
    EACH(b, DIMENSION) x[b] += @to_points${f}[point][j] * node_x[b];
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
    total_flux(ANY_AXIS, q, mixed, x, along[k]);
  }
% else
  EACH(a, ${d}) total_flux(@AXIS(${factor.axis} + a), q, n[a], x, along[a]);
% end
}
