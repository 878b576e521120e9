% -- The flux along each of a factor's axes, at one point of the slice that starts at node `first`.
% -- With `directions`, it is along those combinations of the axes.
% local d, f = factor.dimension, factor.number
% if factor.to_points then
% include("templates/common/matrix.cl", { name = "to_points" .. f, matrix = factor.to_points })

// Sets out[v], for v below `count`, to the interpolant of value(node, v) at the point. A constant stays exact.
#define @INTERPOLATE${f}(out, count, value) { \
  EACH(v, count) out[v] = 0; \
  ${unroll(factor.nodes <= 6)} for (int j = 1; j < ${factor.nodes}; j++) \
    EACH(v, count) out[v] += @to_points${f}[point][j] * (value(first + j * ${factor.stride}, v) - value(first, v)); \
  EACH(v, count) out[v] += value(first, v); \
}
#define STATE_AT(node, v) state[(node) * VARIABLES + (v)]
#define X_AT(node, d) geometry->x[node][d]
#define METRIC_AT(node, d) geometry->metric[node][axis][d]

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
  @INTERPOLATE${f}(q, VARIABLES, STATE_AT)
  @INTERPOLATE${f}(x, DIMENSION, X_AT)
  EACH(a, ${d}) {
    const int axis = ${factor.axis} + a;
    @INTERPOLATE${f}(n[a], DIMENSION, METRIC_AT)
  }
% else
  @INTERPOLATE${f}(q, VARIABLES, STATE_AT)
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
