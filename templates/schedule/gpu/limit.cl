% -- The pass that keeps the bounds, in the cells that are listed as unsure. All those of a tile are limited at once.
% -- At order 1 the nodes are the corners, and the hull.
% local method = order == 1 and "nodal" or limiter
% if limiting then
% include("templates/limiter/squeeze.cl")

% include("templates/schedule/gpu/survey.cl")

%   if method ~= "nodal" then
% include("templates/common/transform.cl", { key = "to_bernstein", width = V })

% include(method == "newton" and "templates/limiter/newton.cl" or "templates/limiter/search_together.cl")

%   end
% end
% include("templates/schedule/pass.cl", { name = "limit" })
% if #model.local_bounds == 0 then
  const global vreal *local_bounds = 0;
% end
  @copy_to_tile(at, next, tile);
  SYNCHRONISE;
  nodal_range range;
  @find_part_ranges(at, tile, false);
  @join_part_ranges(at, tile, &range);
  SYNCHRONISE;
  limiter_outcome outcome = begin_outcome(&range);
% if limiting then
  // A cell may be listed only because it was changed. If safe, it rides along with a theta of 0, which is no work.
  const bool safe = !at.live || @box_is_safe(constants, local_bounds, &range);
  local real (*u)[VARIABLES] = @NODAL(at.cell);
  squeeze all;
  squeeze_one cell;
  int idle;
  @cell_mean(at, geometry, next, @SCRAP(at.cell), all.mean);
  real theta = @begin_squeeze(constants, local_bounds, &range, &all, &outcome.fault, &idle);
  if (safe) theta = 0, idle = true, outcome.fault = WR_SOUND;
  take_lane(&all, 0, &cell);
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) u[i][v] -= cell.mean[v];
%   if method == "newton" then
  real d[@HOLDS][VARIABLES], hull[@HOLDS][VARIABLES];
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) d[@HELD(i)][v] = u[i][v];
  @to_bernstein(at, constants, u);
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) hull[@HELD(i)][v] = u[i][v];
  theta = @newton(at, constants, &all, d, hull, u, theta, &outcome.search);
  @EACH_OWN_NODE(i) EACH(v, VARIABLES) u[i][v] = d[@HELD(i)][v];
%   end
  const real seen = @survey(at, &cell, u, theta).least;
%   if method == "certified" then
  @to_bernstein(at, constants, u);
  theta = @search(at, &cell, u, stack + at.cell * @STACK, theta, seen, &outcome.search);
%   else
  theta = seen;
%   end
  outcome.theta = theta = @end_squeeze(theta, idle);
  @copy_to_tile(at, next, tile);
  SYNCHRONISE;
  @EACH_OWN_NODE(i) @squeeze_node(&all, theta, u[i]);
  SYNCHRONISE;
  if (theta < 1) @EACH_OWN(k, @VALUES) next[k] = tile->value[at.cell][k];
% end
  if (@LEADS) {
    *alpha = 1 - outcome.theta;
    note_outcome(report, &stage, at.slot, 1, &outcome);
  }
  *settled = true;
}
