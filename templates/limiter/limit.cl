% -- Limits a block by one work-item: it finds theta by the case's method, and squeezes. The nodal limiter (Zhang and
% -- Shu 2010) is here too. Its theta is the greatest for which
% --
% --   mean + theta (u_i - mean) is admissible at every node i.
% include("templates/limiter/squeeze.cl")

% for _, bound in ipairs(linear_bounds) do local b = bound.number
// The greatest theta, up to the given one, at which all the deviations keep bound ${b}.
INLINE vreal @reach_bound${b}(const squeeze *cell, vreal d[][VARIABLES], vreal theta) {
  vreal most = use${b}(d[0]);
  @EACH_NODE(i) if (i > 0) {
    const vreal use = use${b}(d[i]);
    most = MAX(most, use);
  }
  return reach_within(theta, most + use_margin${b}(cell), cell->room[${b}]);
}

% end
// The same for all the linear bounds.
INLINE vreal @reach_linear(const squeeze *cell, vreal d[][VARIABLES], vreal theta) {
% for _, bound in ipairs(linear_bounds) do
  theta = @reach_bound${bound.number}(cell, d, theta);
% end
  return theta;
}

// Where some deviation breaks a nonlinear bound at this theta.
INLINE vreal_mask @breaks_nonlinear(const squeeze *cell, vreal d[][VARIABLES], vreal theta) {
  vreal_mask broken = 0;
% for _, bound in ipairs(nonlinear_bounds) do
  ROLLED for (int i = 0; i < @NODES; i++) broken |= !(slack${bound.number}(cell, d[i], theta) >= 0);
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

% -- At order 1 the nodes are the corners, and the hull.
% local nodal = limiter == "nodal" or order == 1
% if not nodal then
% include("templates/common/transform.cl", { key = "to_bernstein", width = V })

% include("templates/limiter/" .. limiter .. ".cl")

% end
% if old_node then
constant short @old_node[] = ${old_node};

// The path of a search follows the numbering, so this goes back to the mesh's own: see src/element/renumbering.h.
INLINE void @restore_numbering(vreal renumbering, vreal d[][VARIABLES]) {
  if (!ANY(renumbering != 0)) return;
  EACH(v, VARIABLES) {
    vreal held[@NODES];
    @EACH_NODE(i) held[i] = d[i][v];
    // Renumberings 1 and 2 undo each other.
    @EACH_NODE(i)
      d[i][v] = renumbering == 1 ? held[@old_node[2 * @NODES + i]]
          : renumbering == 2 ? held[@old_node[@NODES + i]] : d[i][v];
  }
}

% end
OUTLINE void @limit_block(const work_item at, @GEOMETRY *geometry, const global run_constants *constants,
                          const global vreal *local_bounds, const nodal_range *range, global vreal *u,
                          limiter_outcome *outcome) {
  squeeze cell;
  vreal_mask idle;
  vreal d[@NODES][VARIABLES];
  @mean(geometry, u, cell.mean);
  vreal theta = @begin_squeeze(constants, local_bounds, range, &cell, &outcome->fault, &idle);
  @EACH_NODE(i) EACH(v, VARIABLES) d[i][v] = u[i * VARIABLES + v] - cell.mean[v];
% if old_node then
  @restore_numbering(geometry->renumbering, d);
% end
% if nodal then
  theta = @reach_nodes(&cell, d, theta);
% else
  // The second test: a polynomial lies in the convex hull of its Bernstein coefficients.
  vreal hull[@NODES][VARIABLES];
  @EACH_NODE(i) EACH(v, VARIABLES) hull[i][v] = d[i][v];
  @to_bernstein(at, constants, hull);
  const vreal_mask unsure = @reach_linear(&cell, hull, theta) < theta || @breaks_nonlinear(&cell, hull, theta);
%   if limiter == "certified" then
  if (ANY(unsure)) theta = @certified(&cell, d, hull, unsure, theta, &outcome->search);
%   else
  vreal modes[@NODES][VARIABLES];
  if (ANY(unsure))
    theta = @reach_nodes(&cell, d, @newton(at, constants, &cell, d, hull, modes, theta, &outcome->search));
%   end
% end
  outcome->theta = theta = @end_squeeze(theta, idle);
  if (ANY(theta < 1)) @EACH_NODE(i) @squeeze_node(&cell, theta, u + i * VARIABLES);
}
