% -- A kernel of the cpu schedule. Work-items draw runs of blocks until none is left, since a driver may share
% -- work-groups out unevenly, and the limiter makes some runs far longer than others.
% -- The work is in a function of its own, since POCL compiles the body of a kernel three times over. The type hint
% -- keeps a compiler from vectorising the kernel again, across work-items, which can take minutes.

OUTLINE void @draw_${kernel.name}(
    global int *next_run, int runs,
    % include("templates/schedule/arguments.cl", { typed = true, ending = ") {" })
  % include("templates/schedule/kernel.cl")
  const int entries = ${kernel.over and kernel.over .. "[0]" or "blocks"};
  for (int run; working && (run = atomic_inc(next_run)) < runs;) {
    const int first = WR_RUN_START(entries, run, runs), end = WR_RUN_START(entries, run + 1, runs);
% if not kernel.observer then
    *report = empty_report;
% end
    for (int entry = first; entry < end; entry++) {
      const int block = ${kernel.over and kernel.over .. "[WR_LIST_START + entry]" or "entry"};
      const work_item at = {block, blocks, first_slot + block * LANES, entry};
      % include("templates/schedule/parts.cl", { fields = kernel.fields })

      // The ${kernel.observer and "observer" or "stage"}.
% for _, pass in ipairs(kernel.passes) do
      % include("templates/schedule/call.cl", { pass = pass })
% end
    }
% if kernel.repeated then
    *report = empty_report;
% end
% if not kernel.observer then
    report->ints.count[WR_VISITED] = end - first;
    store_report(report, reports + first_report + run, reports_reals + first_report + run);
% end
  }
}

kernel __attribute__((reqd_work_group_size(1, 1, 1))) __attribute__((vec_type_hint(vreal)))
void @${kernel.name}(
    COUNTER_ARGUMENTS,
    % include("templates/schedule/arguments.cl", { typed = true, ending = ") {" })
  COUNT_LAUNCH;
  global int *next_run = counters[kernel_number].next_run;
  if (get_global_id(0) == 0) next_run[~launch & 1] = 0;
  @draw_${kernel.name}(
      next_run + (launch & 1), get_global_size(0),
      % include("templates/schedule/arguments.cl", { typed = false, ending = ");" })
}
