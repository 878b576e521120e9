% -- A kernel of the gpu schedule. It has no early return, since one ahead of a barrier crashes POCL 7.1. The type hint
% -- keeps Intel's CPU compiler from vectorising across work-items, which makes slower code, and takes longer.
% local shared, list = {}, kernel.over
% for _, field in ipairs(kernel.fields) do shared[#shared + 1] = field.place == "local" and field or nil end

kernel __attribute__((vec_type_hint(real4)))
__attribute__((reqd_work_group_size(${items_per_cell * cells_per_group}, 1, 1)))
void @${kernel.name}(
    COUNTER_ARGUMENTS,
    % include("templates/schedule/arguments.cl", { typed = true, ending = ") {" })
  COUNT_LAUNCH;
  % include("templates/schedule/kernel.cl")
  local union {
    struct {
% for _, field in ipairs(shared) do
      ${field.type} ${field.name}[${field.width or 1}];
% end
% if local_geometry then
      @geometry geometry[@TILE_CELLS];
% end
      real notes[@GROUP];
    } passes;
    work_report merged[MERGED_AT_ONCE];
  } shared;
% for _, field in ipairs(shared) do
  local ${field.type} *${field.name} = shared.passes.${field.name};
% end
  // Each kernel of a batch is launched once a stage, so all agree on which of a list's counts this stage fills. The one
  // that goes over a list clears the other count, for the next stage.
  const int parity = launch % 2;
#define @WORK_ITEM(pass) \
  @find_work_item(pass, first, end, ${list and true}, ${list or 0}, parity, blocks, first_slot, shared.passes.notes)
% if list and kernel.observer then
  const int end = ${list}[0];
% elseif list then
  const int end = ${list}[parity];
  if (get_global_id(0) == 0) ${list}[1 - parity] = 0;
% else
  const int end = working ? blocks : 0;
% end
% if not kernel.observer then
  *report = empty_report;
% end
  int visited = 0;
  for (int first = get_group_id(0) * @TILE_CELLS; first < end; first += get_num_groups(0) * @TILE_CELLS) {
    work_item at = @WORK_ITEM(0);
    visited += @LEADS;
% if local_geometry and tables.has(tables.pluck(kernel.fields, "name"), "geometry") then
    @copy_geometry(at, all_geometry + at.block, shared.passes.geometry + at.cell);
% end
% for i, pass in ipairs(kernel.passes) do
%   local own = {}
%   for _, argument in ipairs(pass.arguments) do
%     if argument.name == argument.field.name then table.insert(own, argument.field) end
%   end
    {
      at = @WORK_ITEM(${i});
      % include("templates/schedule/parts.cl", { fields = own })
      % include("templates/schedule/call.cl", { pass = pass })
      SYNCHRONISE;
    }
% end
  }
#undef @WORK_ITEM
% if kernel.repeated then
  *report = empty_report;
% end
% if not kernel.observer then
  report->ints.count[WR_VISITED] += visited;
  const bool worked = get_group_id(0) * @TILE_CELLS < end;
  merge_in_group(report, shared.merged, worked ? @GROUP : 0);
  if (worked && get_local_id(0) == 0)
    store_report(report, reports + first_report + get_group_id(0), reports_reals + first_report + get_group_id(0));
% end
}
