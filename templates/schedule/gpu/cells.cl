% -- The gpu schedule for one kind of cell. A block is one cell, and its work-items take a node or a point each. A
% -- work-group takes a tile of cells. The first kernel goes over all cells, and lists the few that need more work. The
% -- others go over those lists. A barrier follows each pass.
% include("templates/common/geometry.cl")
% include("templates/schedule/gpu/cell_wide.cl")
% include("templates/schedule/gpu/tile.cl")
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
% include("templates/schedule/gpu/faces.cl")
%   if diffusing then
% include("templates/schedule/gpu/diffusion.cl")
%   end
% include("templates/schedule/gpu/update.cl")
%   if shock_capturing ~= "none" then
% include("templates/schedule/gpu/capture.cl")
%   end
% end
% if limits_diffusivity then
% include("templates/limiter/diffusivity.cl")
% end
% if #model.local_bounds > 0 then
% include("templates/limiter/local_bounds.cl")
% end
% include("templates/schedule/gpu/screen.cl")
% include("templates/schedule/gpu/limit.cl")
% include("templates/schedule/term_passes.cl")
% include("templates/observers/cells.cl")
% for _, kernel in ipairs(kernels) do if not kernel.library then
% include("templates/schedule/gpu/kernel.cl", { kernel = kernel })
% end end
