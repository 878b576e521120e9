% -- Runs the passes of `kernel` on the block `at`.
// This block's part of each field.
% for _, field in ipairs(kernel.fields) do
%   local name, qualifier = field.name, kernel.written[field.name] and "" or "const"
%   if field.place == "node" then
${qualifier} global vreal *${name} = all_${name} + ((size_t)first_node + at.block * @NODES) * ${field.width};
%   elseif field.place == "cell" and field.type == "vreal" and field.width > 1 then
${qualifier} global vreal *${name} = all_${name} + (size_t)at.block * ${field.width};
%   elseif name == "geometry" and local_geometry then
local @geometry *geometry = shared.passes.geometry + at.cell;
@copy_geometry(at, all_geometry + at.block, geometry);
%   elseif field.place == "cell" then
${qualifier} global ${field.type} *${name} = all_${name} + at.block;
%   elseif field.place == "face" then
${qualifier} global ${field.type} *${name} = all_${name} + (size_t)at.block * @FACES;
%   elseif field.place == "group" then
${qualifier} global ${field.type} *${name} = all_${name} + get_group_id(0) * ${field.width};
%   end
% end

// The stage.
% for _, pass in ipairs(kernel.passes) do
%   local names = tables.pluck(pass.arguments, "name")
%   if pass.when then
if (stage.${pass.when}) @${pass.name}(stage, at, ${names});
%   else
@${pass.name}(stage, at, ${names});
%   end
%   if gpu then
SYNCHRONISE;
%   end
% end
