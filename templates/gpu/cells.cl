% -- The gpu schedule for one kind of cell. A team of work-items takes one cell, a node each, and a
% -- work-group a crew of cells that lie side by side in memory. A stage is three kernels: the
% -- high-order update, the subcells of rough cells, and the limiter.
% include("templates/geometry.cl")
enum { @TEAM = ${team}, @CREW = ${crew}, @GROUP = @TEAM * @CREW, @VALUES = @NODES * VARIABLES };
#define @KERNEL kernel __attribute__((reqd_work_group_size(${team * crew}, 1, 1))) void
#define @EACH_CREW(first) \
  for (int first = get_group_id(0) * @CREW; first < blocks; first += get_num_groups(0) * @CREW)

% if not limit_only then
% include("templates/update.cl")
%   for _, factor in ipairs(factors) do if factor.to_points then

% include("templates/volume_flux.cl", { factor = factor })
%   end end

% end
% include("templates/gpu/stage.cl")
% if shock_capturing ~= "none" then

% include("templates/shock/" .. shock_capturing .. ".cl")

% include("templates/gpu/subcells.cl")
% end

% include("templates/limiter/screen.cl")

% include(limiting and limiter ~= "newton" and "templates/gpu/search.cl" or "templates/limiter/limit.cl")

% include("templates/gpu/bound.cl")
