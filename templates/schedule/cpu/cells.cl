% -- The cpu schedule for one kind of cell. A work-item takes a run of blocks, each of one cell a vector lane, and does
% -- all the passes on a block while it is in the cache.
% include("templates/common/geometry.cl")
% include("templates/schedule/cpu/cell_wide.cl")
% include("templates/schedule/cpu/combine.cl")
% if not limit_only then
% include("templates/terms/faces.cl")
%   if diffusing then
% include("templates/terms/diffusion_cell.cl")
%   end
% include("templates/terms/update.cl")
% include("templates/terms/rates.cl")
%   if has_sources then
% include("templates/terms/sources.cl")
%   end
%   if relaxing then
% include("templates/terms/relax.cl")
%   end
% include("templates/schedule/cpu/faces.cl")
%   if diffusing then
% include("templates/schedule/cpu/diffusion.cl")
%   end
% include("templates/schedule/cpu/update.cl")
%   if shock_capturing ~= "none" then
% include("templates/schedule/cpu/capture.cl")
%   end
% end
% if limits_diffusivity then
% include("templates/limiter/diffusivity.cl")
% end
% if #model.local_bounds > 0 then
% include("templates/limiter/local_bounds.cl")
% end
% include("templates/schedule/cpu/limit.cl")
% include("templates/schedule/term_passes.cl")
% include("templates/observers/cells.cl")
% for _, kernel in ipairs(kernels) do if not kernel.library then
% include("templates/schedule/cpu/kernel.cl", { kernel = kernel })
% end end
