% -- Limits a block by one work-item: find theta, and squeeze.
% if not limiting then
INLINE void @limit(const global vreal *geometry, const global real *levels, global vreal *u, @outcome *outcome) {}
% return end
// The greatest theta, up to the given one, at which all the deviations keep the linear bounds.
INLINE vreal @reach_linear(const squeeze *cell, vreal d[][VARIABLES], vreal theta) {
% for _, bound in ipairs(linear_bounds) do local b = bound.number
  vreal most${b} = use${b}(d[0]);
  @EACH_NODE(i) if (i > 0) {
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
% if old_node then
constant short @old_node[] = ${old_node};

// The path of a search follows the numbering, so this goes back to the mesh's own: see src/element/turns.h.
INLINE void @turn_back(vreal turn, vreal d[][VARIABLES]) {
  if (!ANY(turn != 0)) return;
  EACH(v, VARIABLES) {
    vreal turned[@NODES];
    @EACH_NODE(i) turned[i] = d[i][v];
    // Turns 1 and 2 undo each other.
    @EACH_NODE(i)
      d[i][v] = turn == 1 ? turned[@old_node[2 * @NODES + i]]
          : turn == 2 ? turned[@old_node[@NODES + i]] : d[i][v];
  }
}

% end
OUTLINE void @limit(const global vreal *geometry, const global real *levels, global vreal *u, @outcome *outcome) {
  squeeze cell;
  vreal d[@NODES][VARIABLES], varies, theta = @prepare(geometry, levels, u, &cell, &outcome->fault, &varies);
  @EACH_NODE(i) EACH(v, VARIABLES) d[i][v] = u[i * VARIABLES + v] - cell.mean[v];
% if old_node then
  @turn_back(geometry[${at.turn}], d);
% end
% if limiter == "nodal" then
  theta = @reach_nodes(&cell, d, theta);
% else
  // A polynomial lies in the convex hull of its Bernstein coefficients.
  vreal hull[@NODES][VARIABLES];
  @EACH_NODE(i) EACH(v, VARIABLES) hull[i][v] = d[i][v];
  @to_bernstein(levels, hull);
  const vreal proven = @reach_linear(&cell, hull, theta);
  const vreal_mask unsure = proven < theta || @breaks_nonlinear(&cell, hull, theta);
  if (ANY(unsure)) theta = @${limiter}(levels, &cell, d, hull, unsure, proven, theta, &outcome->searched);
% end
  outcome->theta = theta = varies > 0 ? theta : 1;
  if (!ANY(theta < 1)) return;
  @EACH_NODE(i) EACH(v, VARIABLES) {
    const vreal now = u[i * VARIABLES + v];
    u[i * VARIABLES + v] = theta < 1 ? cell.mean[v] + theta * (now - cell.mean[v]) : now;
  }
}
