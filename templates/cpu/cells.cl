% -- The cpu schedule for one kind of cell. A work-item takes a run of blocks, each of one cell a
% -- vector lane, and does a whole stage on a block while it is in cache.
% include("templates/geometry.cl")

% if not limit_only then
% include("templates/update.cl")

% include("templates/cpu/beyond.cl")

% include("templates/cpu/faces.cl")

% include("templates/cpu/equations.cl")
%   if shock_capturing ~= "none" then

% include("templates/shock/" .. shock_capturing .. ".cl")
%   end
% end

% include("templates/limiter/screen.cl")

% include("templates/limiter/limit.cl")

% include("templates/cpu/stage.cl")
