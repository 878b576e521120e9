% -- Opens the function of the pass called `name`. Its parameters are the fields that it declares.
% local pass
% for _, kernel in ipairs(kernels) do
%   for _, other in ipairs(kernel.passes) do pass = other.name == name and other or pass end
% end
% if not pass then error(("the stage has no pass '%s'"):format(name)) end
INLINE void @${name}(
    const stage_info stage, const work_item at,
% for i, argument in ipairs(pass.arguments) do
%   local field = argument.field
%   local space = (field.place == "private" or field.place == "local") and field.place or "global"
%   if field.name == "geometry" and local_geometry then space = "local" end
%   local qualifier, ending = argument.written and "" or "const", i < #pass.arguments and "," or ")"
    ${qualifier} ${space} ${field.type} *${argument.name}${ending}
% end
{
