% -- The pass that integrates the case's fields over a cell, by the rule of src/element/rules.h. The state is first
% -- carried to that rule's points along each line, in place. A triangle or a tet has more points than nodes, so there
% -- it is interpolated a point at a time.
% local wanted, simplex, lines = model.integrands, factors[1].dimension > 1 and factors[1], {}
% for _, factor in ipairs(factors) do lines[#lines + 1] = factor.dimension == 1 and factor or nil end
enum { @RULE_POINTS = ${rule_points} };
% include("templates/common/matrix.cl", { name = "rule_x", matrix = rule_x })
% include("templates/common/matrix.cl", { name = "rule_weight", matrix = { rule_weight } })
% include("templates/common/transform.cl", { key = "to_rule", width = V, factors = lines })
% if wanted.gradient then
% include("templates/observers/slopes.cl",
%   { name = "line_slopes", along = lines, key = "rule_slopes", space = "CELL_SPACE", exact_zero = false })
% end
% if simplex then
% include("templates/common/matrix.cl", { name = "simplex_to_rule", matrix = simplex.to_rule })
% include("templates/common/matrix.cl", { name = "simplex_slopes", matrix = simplex.rule_slopes })
% end

// The state at point k of the rule, and its derivatives along the reference axes if some integrand needs them.
INLINE void @state_at_point(const global run_constants *constants, CELL_SPACE vreal u[][VARIABLES], uint k, vreal *q,
                            vreal slope[][VARIABLES]) {
  EACH(r, DIMENSION) EACH(v, VARIABLES) slope[r][v] = 0;
% if simplex then local points, d = #simplex.to_rule, simplex.dimension
  const uint row = k % ${points}, first = k / ${points} * ${simplex.nodes};
  EACH(v, VARIABLES) q[v] = 0;
  ROLLED for (size_t j = 0; j < ${simplex.nodes}; j++) {
    EACH(v, VARIABLES) q[v] += @simplex_to_rule[row][j] * u[first + j][v];
%   if wanted.gradient then
    EACH(a, ${d}) EACH(v, VARIABLES) slope[a][v] += @simplex_slopes[a * ${points} + row][j] * u[first + j][v];
%     if #lines > 0 then
    vreal at_node[DIMENSION][VARIABLES];
    @line_slopes(constants, u[0], first + j, at_node);
    EACH(v, VARIABLES) slope[${d}][v] += @simplex_to_rule[row][j] * at_node[${d}][v];
%     end
%   end
  }
% else
  EACH(v, VARIABLES) q[v] = u[k][v];
%   if wanted.gradient then
  @line_slopes(constants, u[0], k, slope);
%   end
% end
}

// Returns the weight of point k. If some integrand needs them, it also finds its position and the derivatives of the
// reference coordinates there. `stored` is a curved cell's `rule_geometry` for that point.
INLINE vreal @geometry_at_point(@GEOMETRY *geometry, const global run_constants *constants, const global vreal *stored,
                                uint k, vreal *x, vreal inverse_map[][DIMENSION]) {
% if by_corners then
  real xi[DIMENSION];
  EACH(r, DIMENSION) xi[r] = @rule_x[k][r];
  @position_at(geometry, xi, x);
  EACH(r, DIMENSION) @metric_at(geometry, xi, r, inverse_map[r]);
%   if curved then
  const vreal inverse_jacobian = @rule_weight[0][k] / stored[0];
  EACH(r, DIMENSION) EACH(d, DIMENSION) inverse_map[r][d] *= inverse_jacobian;
%   end
% else local x, map = rule_geometry.x, rule_geometry.inverse_map
  EACH(d, DIMENSION) x[d] = ${x > 0 and ("stored[%d + d]"):format(x) or 0};
  EACH(r, DIMENSION) EACH(d, DIMENSION)
    inverse_map[r][d] = ${map > 0 and ("stored[%d + r * DIMENSION + d]"):format(map) or 0};
% end
% if curved then
  return stored[0];
% else
  return @rule_weight[0][k] * ${1 / volume} * geometry->volume;
% end
}

% include("templates/schedule/pass.cl", { name = "integrate" })
% if gpu then
  local real (*u)[VARIABLES] = @NODAL(at.cell);
% else
  vreal u[@NODES][VARIABLES];
  ROLLED @EACH_OWN_NODE(i) EACH(v, VARIABLES) u[i][v] = state[i * VARIABLES + v];
% end
  @to_rule(at, constants, u);
  const vreal t = stage.time;
  vreal sums[INTEGRANDS];
  EACH(f, INTEGRANDS) sums[f] = 0;
  ROLLED @EACH_OWN(k, @RULE_POINTS) {
    vreal q[VARIABLES], slope[DIMENSION][VARIABLES], gradient[VARIABLES * DIMENSION];
    vreal x[DIMENSION], inverse_map[DIMENSION][DIMENSION], value[INTEGRANDS];
% if not gpu then
    FETCH(state + @VALUES + k * @NODES / @RULE_POINTS * VARIABLES, VARIABLES); // of the next block
% end
    @state_at_point(constants, u, k, q, slope);
    const global vreal *stored = ${curved and ("rule_geometry + k * %d"):format(rule_geometry.size) or 0};
    const vreal weight = @geometry_at_point(geometry, constants, stored, k, x, inverse_map);
    @to_gradient(slope, inverse_map, gradient);
    integrands(constants, q, gradient, x, &t, value);
    EACH(f, INTEGRANDS) sums[f] += weight * value[f];
  }
  EACH(f, INTEGRANDS) sums[f] *= geometry->live;
  @store_sums(at, sums, INTEGRANDS, cell_integrals);
}
