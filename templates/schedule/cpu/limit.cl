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
  *alpha = 0;
  if (@box_is_safe(constants, range)) return;
% if second_test then
  if (@is_nearly_linear(constants, next)) return;
% end
  limiter_outcome outcome = begin_outcome(range);
% if limiting then
  @limit_block(geometry, constants, next, &outcome);
% end
  *alpha = 1 - outcome.theta;
  note_outcome(report, &stage, at.slot, geometry->live, &outcome);
}
