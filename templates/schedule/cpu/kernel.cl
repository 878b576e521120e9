% -- A kernel of the cpu schedule. Work-items draw runs of blocks until none is left, since a driver may share
% -- work-groups out unevenly, and the limiter makes some runs far longer than others.
% -- The work is in a function of its own, since POCL compiles the body of a kernel three times over. The type hint
% -- keeps a compiler from vectorising the kernel again, across work-items, which can take minutes.

OUTLINE void @draw_${kernel.name}(
    global int *next_run, int runs,
    % include("templates/schedule/arguments.cl", { typed = true, ending = ") {" })
  % include("templates/schedule/kernel.cl")
  for (int run; stage.stepping && (run = atomic_inc(next_run)) < runs;) {
    const int first = WR_RUN_START(blocks, run, runs), end = WR_RUN_START(blocks, run + 1, runs);
    *report = empty_report;
    for (int block = first; block < end; block++) {
      const work_item at = {block, blocks, first_slot + block * LANES};
      % include("templates/schedule/parts.cl", { fields = kernel.fields })

      // The stage.
% for _, pass in ipairs(kernel.passes) do
      % include("templates/schedule/call.cl", { pass = pass })
% end
    }
% if kernel.repeated then
    *report = empty_report;
% end
    report->ints.count[WR_VISITED] = end - first;
    store_report(report, reports + first_report + run, reports_reals + first_report + run);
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
