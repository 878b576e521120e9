% -- The certified limiter (docs/limiter.md, "Why it holds"): branch and bound on Bernstein patches. The admissible set
% -- is convex and a patch lies in the hull of its coefficients, while its corners are true values. So on any patch
% --
% --   least reach of the coefficients <= theta* <= least reach of the corners.
% --
% -- A patch is cut until the two are within the tolerance. This is the search by one work-item.
% include("templates/limiter/tolerance.cl")

% local linear = #nonlinear_bounds == 0
% if linear then
% include("templates/limiter/search_boxes.cl")

% end
% include("templates/limiter/search_patches.cl")

// Searches some of the lanes by patches, from the given theta. The others keep theirs from `found`.
OUTLINE vreal @search_lanes(const squeeze *all, vreal hull[][VARIABLES], vreal_mask open, vreal theta, vreal seen,
                            vreal found, vreal *search) {
  for (int lanes = lanes_of(open ? (vreal)(1) : (vreal)(0)); lanes; lanes &= lanes - 1) {
    const int lane = FIRST_OF(lanes);
    squeeze_one cell;
    real stack[@DEPTH][@NODES][VARIABLES];
    take_lane(all, lane, &cell);
    for (int i = 0; i < @NODES; i++) EACH(v, VARIABLES) stack[0][i][v] = LANE(hull[i][v], lane);
    LANE(found, lane) = @search_patches(&cell, stack, LANE(theta, lane), LANE(seen, lane), &LANE(*search, lane));
  }
  return found;
}

INLINE vreal @certified(const squeeze *all, vreal d[][VARIABLES], vreal hull[][VARIABLES], vreal_mask unsure,
                        vreal theta, vreal *search) {
  vreal seen = @${linear and "reach_linear" or "reach_nodes"}(all, d, theta), found = theta;
  seen = seen < 1 ? seen : @CLEAR;
% if linear then
  // Boxes settle all but the rare cell with a long, flat ridge. The slivers of a simplex can lie along that.
  unsure = 0;
  found = @search_bounds(all, hull, theta, &seen, search, &unsure);
% end
  return ANY(unsure) ? @search_lanes(all, hull, unsure, theta, seen, found, search) : found;
}
