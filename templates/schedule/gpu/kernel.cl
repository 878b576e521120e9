% -- A kernel of the gpu schedule. It has no early return, since one ahead of a barrier crashes POCL 7.1.

kernel __attribute__((reqd_work_group_size(${items_per_cell * cells_per_group}, 1, 1)))
void @${kernel.name}(
    COUNTER_ARGUMENTS,
    % include("templates/schedule/arguments.cl", { typed = true, ending = ") {" })
  COUNT_LAUNCH;
  % include("templates/schedule/kernel.cl")
% if kernel.cell_per_item then
  enum { ITEMS = 1, CELLS = @GROUP };
% else
  enum { ITEMS = @ITEMS_PER_CELL, CELLS = @TILE_CELLS };
% end
  const int cell = get_local_id(0) / ITEMS, item = get_local_id(0) % ITEMS, end = stage.stepping ? blocks : 0;
  *report = empty_report;
  int visited = 0;
  for (int first = get_group_id(0) * CELLS; first < end; first += get_num_groups(0) * CELLS) {
    const int cells = min(blocks - first, (int)CELLS), own = cell < cells ? cell : 0;
    const work_item at = {first + own, blocks, first_slot + first + own, own, cells, item, cell < cells};
    visited += at.live && item == 0;
    % include("templates/schedule/passes.cl")
  }
% if kernel.repeated then
  *report = empty_report;
% end
  report->ints.count[WR_VISITED] = visited;

  // The work-items merge their reports a few at a time, in a fixed order.
  enum { AT_ONCE = ${math.min(V <= 16 and 4 or 1, items_per_cell * cells_per_group)} };
  local work_report merged[AT_ONCE];
  ROLLED for (int round = 0; round * AT_ONCE < @GROUP; round++) {
    if (get_local_id(0) / AT_ONCE == round) {
      work_report so_far = round > 0 ? merged[get_local_id(0) % AT_ONCE] : empty_report;
      merge_report(&so_far, report);
      merged[get_local_id(0) % AT_ONCE] = so_far;
    }
    barrier(CLK_LOCAL_MEM_FENCE);
  }
  for (int k = 0; k < AT_ONCE && get_local_id(0) == 0; k++) {
    *report = merged[k];
    store_report(report, reports + first_report + get_group_id(0), reports_reals + first_report + get_group_id(0));
  }
}
