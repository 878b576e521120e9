% -- The flux along each of a factor's axes, at one point of the slice that starts at node `first`.
% -- With `directions`, it is along those combinations of the axes.
% local d, f, n, stride = factor.dimension, factor.number, factor.nodes, factor.stride
% local whole, ahead = factor.to_points and not gpu, factor.to_points and (not gpu or d > 1)
% if diffusing then
#define TENSOR_AT(node, k) diffusion[(node) * DIFFUSION + (k)]
% end
% if factor.to_points then
%   if not ahead or not by_corners or diffusing and gpu then
%     if d == 1 then
constant real @to_points${f}[${factor.points}][${n}] = ${factor.to_points};
%     else
% include("templates/common/matrix.cl", { name = "to_points" .. f, matrix = factor.to_points })
%     end

// Sets out[v], for v below `count`, to the interpolant of value(node, v) at the point. A constant stays exact.
#define @INTERPOLATE${f}(out, count, value) { \
  EACH(v, count) out[v] = 0; \
  ${unroll(n <= 6)} for (int j = 1; j < ${n}; j++) \
    EACH(v, count) out[v] += @to_points${f}[point][j] * (value(first + j * ${stride}, v) - value(first, v)); \
  EACH(v, count) out[v] += value(first, v); \
}
#define STATE_AT(node, v) state[(node) * VARIABLES + (v)]
#define X_AT(node, d) geometry->x[node][d]
#define METRIC_AT(node, d) geometry->metric[node][axis][d]

%   end
%   if by_corners then
constant real @point_x${f}[${factor.points}][${d}] = ${factor.point_x};
%   end
% end
% -- On the cpu schedule one work-item takes all the points of a slice, so it interpolates to them by dense products.
% local metrics = whole and not by_corners and d * D or 0
% if whole then
%   local of_changes = tables.map(factor.to_points, function(row) return { table.unpack(row, 2) } end)
% include("templates/common/product.cl", { name = "state_changes" .. f, matrix = of_changes, width = V })
%   if diffusing then
% include("templates/common/product.cl",
%   { name = "tensor_to_points" .. f, matrix = factor.to_points, width = model.diffusion.entries })
%   end
%   if metrics > 0 then
% include("templates/common/product.cl", { name = "metric_changes" .. f, matrix = of_changes, width = metrics })
%   end

% end
// By how much the values at a slice's points differ from those at its first node, if they are found ahead. On the gpu
// schedule it has only the work-item's own point.
typedef struct {
  vreal state[${whole and factor.points or 1}][VARIABLES];
% if metrics > 0 then
  vreal metric[${factor.points}][${metrics}];
% end
% if whole and diffusing then
  vreal tensor[${factor.points}][TENSOR]; // the values themselves
% end
} @changes${f};

% if not gpu then
INLINE void @find_changes${f}(const global vreal *state, ${if_diffusing "const global vreal *diffusion"}
    @GEOMETRY *geometry, const global run_constants *constants, int first, @changes${f} *changes) {
% if whole then
  vreal at_nodes[${n - 1}][VARIABLES];
  ${unroll(n <= 10)} for (size_t j = 1; j < ${n}; j++) EACH(v, VARIABLES)
    at_nodes[j - 1][v] = state[(first + j * ${stride}) * VARIABLES + v] - state[first * VARIABLES + v];
  @state_changes${f}(constants, at_nodes, changes->state, 1, false);
%   if diffusing then
  vreal tensor_at_nodes[${n}][TENSOR];
  ROLLED for (size_t j = 0; j < ${n}; j++) EACH(k, TENSOR) tensor_at_nodes[j][k] = TENSOR_AT(first + j * ${stride}, k);
  @tensor_to_points${f}(constants, tensor_at_nodes, changes->tensor, 1, false);
%   end
% end
% if metrics > 0 then
  vreal metric_at_nodes[${n - 1}][${metrics}];
  ROLLED for (size_t j = 1; j < ${n}; j++) EACH(a, ${d}) EACH(b, DIMENSION) {
    const int axis = ${factor.axis} + a;
    metric_at_nodes[j - 1][a * DIMENSION + b] = METRIC_AT(first + j * ${stride}, b) - METRIC_AT(first, b);
  }
  @metric_changes${f}(constants, metric_at_nodes, changes->metric, 1, false);
% end
}

% end
INLINE void @point_flux${f}(const STATE_SPACE vreal *state, ${if_diffusing "const global vreal *diffusion"}
    @GEOMETRY *geometry, const global run_constants *constants, const @changes${f} *changes, int first, int point,
    vreal along[][VARIABLES]) {
  vreal q[VARIABLES], x[DIMENSION], n[${d}][DIMENSION];
% if not factor.to_points then
  const int node = first + point * ${stride};
  EACH(v, VARIABLES) q[v] = state[node * VARIABLES + v];
  @position(geometry, node, x);
  EACH(a, ${d}) @metric(geometry, node, ${factor.axis} + a, n[a]);
% else
%   if ahead then
  EACH(v, VARIABLES) q[v] = state[first * VARIABLES + v] + changes->state[${whole and "point" or 0}][v];
%   else
  @INTERPOLATE${f}(q, VARIABLES, STATE_AT)
%   end
%   if by_corners then
  real xi[DIMENSION];
  EACH(r, DIMENSION) xi[r] = @node_x[first][r];
  EACH(a, ${d}) xi[${factor.axis} + a] = @point_x${f}[point][a];
  @position_at(geometry, xi, x);
  EACH(a, ${d}) @metric_at(geometry, xi, ${factor.axis} + a, n[a]);
%   else
  @INTERPOLATE${f}(x, DIMENSION, X_AT)
  EACH(a, ${d}) {
    const int axis = ${factor.axis} + a;
%     if whole then
    EACH(b, DIMENSION) n[a][b] = METRIC_AT(first, b) + changes->metric[point][a * DIMENSION + b];
%     else
    @INTERPOLATE${f}(n[a], DIMENSION, METRIC_AT)
%     end
%     if superparametric and d == 1 then
    @complete_metric(geometry, axis, first, point, n[a]);
%     end
  }
%   end
% end
% if diffusing then
  vreal tensor[TENSOR];
%   if whole then
  EACH(k, TENSOR) tensor[k] = changes->tensor[point][k];
%   elseif factor.to_points then
  @INTERPOLATE${f}(tensor, TENSOR, TENSOR_AT)
%   else
  EACH(k, TENSOR) tensor[k] = TENSOR_AT(node, k);
%   end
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
%   if diffusing then
    take_diffusion(ANY_AXIS, tensor, mixed, along[k]);
%   end
  }
% else
  EACH(a, ${d}) total_flux(@AXIS(${factor.axis} + a), q, n[a], x, along[a]);
%   if diffusing then
  EACH(a, ${d}) take_diffusion(@AXIS(${factor.axis} + a), tensor, n[a], along[a]);
%   end
% end
}
