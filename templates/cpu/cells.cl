% -- The cpu schedule for one kind of cell. A work-item takes a run of blocks, each of one cell a
% -- vector lane, and does a whole stage on a block while it is in cache.
% include("templates/geometry.cl")

% if not limit_only then
% include("templates/cpu/beyond.cl")
% for _, factor in ipairs(factors) do

% include(factor.dimension == 1 and not curved and "templates/cpu/sweep_line.cl" or "templates/cpu/sweep.cl",
%   { factor = factor })
% end

% include("templates/cpu/update.cl")
% if shock_capturing ~= "none" then

% include("templates/shock/subcells.cl")

% include("templates/shock/" .. shock_capturing .. ".cl")
% end

% end
% include("templates/limiter/limit.cl")

% include("templates/cpu/stage.cl")
