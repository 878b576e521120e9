% -- A kernel of the gpu schedule. It has no early return, since one ahead of a barrier crashes POCL 7.1.
% local shared, list = {}, kernel.over
% for _, field in ipairs(kernel.fields) do shared[#shared + 1] = field.place == "local" and field or nil end

kernel __attribute__((reqd_work_group_size(${items_per_cell * cells_per_group}, 1, 1)))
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
      real votes[@GROUP];
    } passes;
    work_report merged[MERGED_AT_ONCE];
  } shared;
% for _, field in ipairs(shared) do
  local ${field.type} *${field.name} = shared.passes.${field.name};
% end
  const int turn = launch % 2;
% if list then
  const int end = ${list}[turn];
  if (get_global_id(0) == 0) ${list}[1 - turn] = 0;
% else
  const int end = stage.stepping ? blocks : 0;
% end
  *report = empty_report;
  int visited = 0;
  for (int first = get_group_id(0) * @TILE_CELLS; first < end; first += get_num_groups(0) * @TILE_CELLS) {
    // `first` is never negative. Were the compiler to know that, it would work out all that depends on the work-item
    // ahead of the loop, and hold it in registers throughout.
    const uchar id = get_local_id(0) + (first < 0);
    const int cell = id / @ITEMS_PER_CELL, item = id % @ITEMS_PER_CELL;
    const int cells = min(end - first, (int)@TILE_CELLS), own = cell < cells ? cell : 0;
    const int block = ${list and list .. "[WR_LIST_START + first + own]" or "first + own"};
    local real *votes = shared.passes.votes + own * @ITEMS_PER_CELL;
    const work_item at = {block, blocks, first_slot + block, own, cells, item, cell < cells, turn, votes};
    visited += @LEADS;
    % include("templates/schedule/passes.cl")
  }
% if kernel.repeated then
  *report = empty_report;
% end
  report->ints.count[WR_VISITED] += visited;
  const bool worked = get_group_id(0) * @TILE_CELLS < end;
  merge_in_group(report, shared.merged, worked ? @GROUP : 0);
  if (worked && get_local_id(0) == 0)
    store_report(report, reports + first_report + get_group_id(0), reports_reals + first_report + get_group_id(0));
}
