% -- The pass that keeps the bounds.
% include("templates/limiter/box.cl")
% local second_test = limiting and #nonlinear_bounds > 0
% if second_test then
% include("templates/limiter/corners.cl")
% end
% if limiting then
% include("templates/limiter/limit.cl")
% end

% include("templates/schedule/pass.cl", { name = "limit" })
% if #model.local_bounds == 0 then
  const global vreal *local_bounds = 0;
% end
  *alpha = 0;
  if (@box_is_safe(constants, local_bounds, range)) return;
% if second_test then
  if (@is_nearly_linear(constants, local_bounds, next)) return;
% end
  limiter_outcome outcome = begin_outcome(range);
% if limiting then
  const nodal_range copy = *range; // so that the original can stay in registers
  @limit_block(at, geometry, constants, local_bounds, &copy, next, &outcome);
% end
  *alpha = 1 - outcome.theta;
  note_outcome(report, &stage, at.slot, geometry->live, &outcome);
}
