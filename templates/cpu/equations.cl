% -- A whole block's right-hand side by one work-item.
% include("templates/cpu/beyond.cl")
% for _, factor in ipairs(factors) do

% include("templates/volume_flux.cl", { factor = factor })

%   local plain_line = factor.dimension == 1 and not curved and not factor.to_points
% include(plain_line and "templates/cpu/sweep_line.cl" or "templates/cpu/sweep.cl",
%   { factor = factor })
% end

% include("templates/cpu/update.cl")
% if shock_capturing ~= "none" then

% include("templates/shock/subcells.cl")

% include("templates/shock/" .. shock_capturing .. ".cl")
% end
