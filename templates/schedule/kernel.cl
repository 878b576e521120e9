% -- Opens the body of `kernel`: the stage that it takes, and the fields that it holds itself.
const stage_info stage = read_stage(stage_number, clock, tally);
% for _, field in ipairs(kernel.fields) do if field.register then
${kernel.written[field.name] and "" or "const"} global vreal *all_${field.name} = BUFFER(stage.${field.register});
% end end
% for _, field in ipairs(kernel.fields) do if field.place == "private" then
private ${field.type} ${field.name}[${field.width or 1}];
%   if field.set_up then
@set_up_${field.name}(${field.name});
%   end
% end end
% if kernel.observer then local when = kernel.passes[1].when
const bool working = ${when and "stage." .. when or true};
% else
const bool working = stage.stepping;
const work_report empty_report = {0};
%   if not kernel.written.report then
private work_report report[1];
%   end
% end
