% -- Limits a block by one work-item: it finds theta by the case's method, and squeezes. The nodal limiter (Zhang and
% -- Shu 2010) is here too. Its theta is the greatest for which
% --
% --   mean + theta (u_i - mean) is admissible at every node i.
% include("templates/limiter/squeeze.cl")

// The greatest theta, up to the given one, at which all the deviations keep the linear bounds.
INLINE vreal @reach_linear(const squeeze *cell, vreal d[][VARIABLES], vreal theta) {
% for _, bound in ipairs(linear_bounds) do local b = bound.number
  vreal most${b} = use${b}(d[0]);
  @EACH_NODE(i) if (i > 0) {
    const vreal use = use${b}(d[i]);
    most${b} = MAX(most${b}, use);
  }
  theta = reach_within(theta, most${b} + cell->use_margin[${b}], cell->room[${b}]);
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
OUTLINE void @limit_block(const global @geometry *geometry, const global run_constants *constants, global vreal *u,
                          limiter_outcome *outcome) {
  squeeze cell;
  vreal d[@NODES][VARIABLES], varies, theta = @begin_squeeze(geometry, constants, u, &cell, &outcome->fault, &varies);
  @EACH_NODE(i) EACH(v, VARIABLES) d[i][v] = u[i * VARIABLES + v] - cell.mean[v];
% if old_node then
  @restore_numbering(geometry->renumbering, d);
% end
% if limiter == "nodal" then
  theta = @reach_nodes(&cell, d, theta);
% else
  // The second test: a polynomial lies in the convex hull of its Bernstein coefficients.
  vreal hull[@NODES][VARIABLES];
  @EACH_NODE(i) EACH(v, VARIABLES) hull[i][v] = d[i][v];
  @to_bernstein(constants, hull);
  const vreal proven = @reach_linear(&cell, hull, theta);
  const vreal_mask unsure = proven < theta || @breaks_nonlinear(&cell, hull, theta);
  if (ANY(unsure)) theta = @${limiter}(constants, &cell, d, hull, unsure, proven, theta, &outcome->search);
% end
  outcome->theta = theta = varies > 0 ? theta : 1;
  if (ANY(theta < 1)) @EACH_NODE(i) @squeeze_node(&cell, theta, u + i * VARIABLES);
}
