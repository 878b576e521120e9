% -- Declares the part of each of `fields` that belongs to the block `at`.
% for _, field in ipairs(fields) do
%   local name, qualifier = field.name, kernel.written[field.name] and "" or "const"
%   if field.place == "node" then
${qualifier} global vreal *${name} = all_${name} + ((size_t)first_node + at.block * @NODES) * ${field.width};
%   elseif field.place == "cell" and field.type == "vreal" and field.width > 1 then
${qualifier} global vreal *${name} = all_${name} + (size_t)at.block * ${field.width};
%   elseif name == "geometry" and local_geometry then
const local @geometry *geometry = shared.passes.geometry + at.cell;
%   elseif field.place == "cell" then
${qualifier} global ${field.type} *${name} = all_${name} + at.block;
%   elseif field.place == "face" then
${qualifier} global ${field.type} *${name} = all_${name} + (size_t)at.block * @FACES;
%   elseif field.place == "group" then
${qualifier} global ${field.type} *${name} = all_${name} + get_group_id(0) * ${field.width};
%   end
% end
