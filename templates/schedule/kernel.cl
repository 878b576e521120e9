% -- Opens `kernel`: its arguments, which src/solver/binding.c supplies in this order, and the stage that it takes.
void @${kernel.name}(
    COUNTER_ARGUMENTS, const global wr_clock *clock, const global wr_tally *tally,
    global wr_report *reports, global report_reals *reports_reals,
% for buffer = 0, registers - 1 do
    global vreal *buffer${buffer},
% end
% for _, field in ipairs(buffers(kernel)) do
%   local shared = field.place == "table" or field.place == "batch"
    ${kernel.written[field.name] and "" or "const"} global ${field.type} *${shared and "" or "all_"}${field.name},
% end
    int first_node, int first_slot, int first_report, int blocks, int stage_number) {
  COUNT_LAUNCH;
  const stage_info stage = read_stage(stage_number, clock, tally);
% for _, field in ipairs(kernel.fields) do if field.register then
  ${kernel.written[field.name] and "" or "const"} global vreal *all_${field.name} = BUFFER(stage.${field.register});
% end end
% for _, field in ipairs(kernel.fields) do if field.place == "private" or field.place == "local" then
  ${field.place} ${field.type} ${field.name}[${field.width or 1}];
%   if field.set_up then
  @set_up_${field.name}(${field.name});
%   end
% end end
  const work_report empty_report = {0};
% if not kernel.written.report then
  private work_report report[1];
% end
