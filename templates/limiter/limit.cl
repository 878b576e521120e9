% -- What every limiter does to a block: test it cheaply, check the mean, find theta, and squeeze.
% -- Round-off is allowed this many epsilons of the mean, and this many of the deviation from it.
% local fixed, scaled = 4 + 2 * lebesgue, 16 + condition
typedef struct {
  vreal theta, fault;
  vreal searched; // 1 if the cell was searched, 2 if the budget ran out as well
} @outcome;

// True if no cell needs a closer look: the Lebesgue constant gives a box that holds all of a
// polynomial's values, and interval arithmetic bounds each constraint over that box.
INLINE bool @is_plainly_safe(const global real *levels, const extent *box) {
  vreal_mask unsure = box->sum - box->sum != 0;
% if limiting then
  vreal low[VARIABLES], high[VARIABLES];
  EACH(v, VARIABLES) {
    const vreal spread = box->high[v] - box->low[v];
    const vreal reach = spread * (${(lebesgue - 1) / 2} + ${4 * scaled} * EPSILON) + fabs(box->high[v]) * (${4 * fixed} * EPSILON);
    low[v] = box->low[v] - reach;
    high[v] = box->high[v] + reach;
  }
  vreal range[2];
%   for k = 0, #model.constraints - 1 do
  constraint${k}_range(low, high, range);
  unsure |= !(range[0] ${model.constraints[k + 1].strict and ">" or ">="} levels[${k} * WR_LEVELS + WR_LOWER_LIMIT] &&
              range[1] <= levels[${k} * WR_LEVELS + WR_UPPER_LIMIT]);
%   end
% end
  return !ANY(unsure);
}

% if not limiting then
INLINE void @limit(const global vreal *geometry, const global real *levels, global vreal *u, @outcome *outcome) {}
% return end
// The greatest theta, up to the given one, at which all the deviations keep the linear bounds.
INLINE vreal @reach_linear(const squeeze *cell, vreal d[][VARIABLES], vreal theta) {
% for _, bound in ipairs(linear_bounds) do local b = bound.number
  vreal most${b} = use${b}(d[0]);
  for (int i = 1; i < @NODES; i++) {
    const vreal use = use${b}(d[i]);
    most${b} = MAX(most${b}, use);
  }
  most${b} += cell->drag[${b}];
  theta = theta > 0 && theta * most${b} > cell->room[${b}] ? cell->room[${b}] / most${b} : theta;
% end
  return theta;
}

// Where some deviation breaks a nonlinear bound at this theta.
INLINE vreal_mask @breaks_nonlinear(const squeeze *cell, vreal d[][VARIABLES], vreal theta) {
  vreal_mask broken = 0;
% for _, bound in ipairs(nonlinear_bounds) do
  for (int i = 0; i < @NODES; i++) {
    vreal g[1 + VARIABLES];
    broken |= !(slack${bound.number}(cell, d[i], theta, g) >= 0);
  }
% end
  return broken && theta > 0;
}

// The nodal limiter: the greatest theta, up to the given one, that keeps every bound at the nodes.
OUTLINE vreal @reach_nodes(const squeeze *all, vreal d[][VARIABLES], vreal theta) {
  theta = @reach_linear(all, d, theta);
% if #nonlinear_bounds > 0 then
  vreal broken = @breaks_nonlinear(all, d, theta) ? (vreal)(1) : (vreal)(0);
  for (int lane = 0; lane < LANES; lane++) {
    if (LANE(broken, lane) == 0) continue;
    squeeze_one cell;
    take_lane(all, lane, &cell);
    for (int i = 0; i < @NODES; i++) {
      real node[VARIABLES];
      EACH(v, VARIABLES) node[v] = LANE(d[i][v], lane);
      LANE(theta, lane) = reach_nonlinear(&cell, node, LANE(theta, lane));
    }
  }
% end
  return theta;
}

% if limiter ~= "nodal" then
% include("templates/transform.cl", { key = "to_bernstein", width = V })

% include("templates/limiter/" .. limiter .. ".cl")

% end
OUTLINE void @limit(const global vreal *geometry, const global real *levels, global vreal *u, @outcome *outcome) {
  squeeze cell;
  vreal d[@NODES][VARIABLES], varies = 0;
  @mean(geometry, u, cell.mean);
  EACH(v, VARIABLES) cell.scaled[v] = 0;
  for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) {
    d[i][v] = u[i * VARIABLES + v] - cell.mean[v];
    const vreal size = fabs(d[i][v]);
    cell.scaled[v] = MAX(cell.scaled[v], size);
  }
  EACH(v, VARIABLES) {
    varies += cell.scaled[v];
    cell.fixed[v] = ${fixed} * EPSILON * fabs(cell.mean[v]);
    cell.scaled[v] *= ${scaled} * EPSILON;
  }
  outcome->fault = outcome->fault == WR_SOUND ? breach(cell.mean, levels) : outcome->fault;
  // A mean between a bound and its floor flattens the cell.
  vreal theta = measure_room(&cell, levels) || outcome->fault != WR_SOUND || varies == 0 ? (vreal)(0) : (vreal)(1);
% if limiter == "nodal" then
  theta = @reach_nodes(&cell, d, theta);
% else
  // A polynomial lies in the convex hull of its Bernstein coefficients.
  vreal hull[@NODES][VARIABLES];
  for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) hull[i][v] = d[i][v];
  @to_bernstein(hull);
  const vreal proven = @reach_linear(&cell, hull, theta);
  const vreal_mask unsure = proven < theta || @breaks_nonlinear(&cell, hull, theta);
  if (ANY(unsure)) theta = @${limiter}(&cell, d, hull, unsure, proven, theta, &outcome->searched);
% end
  outcome->theta = theta = varies > 0 ? theta : 1;
  if (!ANY(theta < 1)) return;
  for (int i = 0; i < @NODES; i++)
    EACH(v, VARIABLES) u[i * VARIABLES + v] = theta < 1 ? cell.mean[v] + theta * d[i][v] : u[i * VARIABLES + v];
}
