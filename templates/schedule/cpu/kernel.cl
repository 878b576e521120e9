% -- A kernel of the cpu schedule. Work-items draw runs of blocks until none is left, since a driver may share
% -- work-groups out unevenly, and the limiter makes some runs far longer than others.
% -- The type hint keeps a compiler from vectorising the kernel again, across work-items, which can take minutes.

kernel __attribute__((reqd_work_group_size(1, 1, 1))) __attribute__((vec_type_hint(vreal)))
% include("templates/schedule/kernel.cl", { kernel = kernel })
  global int *next_run = counters[kernel_number].next_run;
  if (get_global_id(0) == 0) next_run[~launch & 1] = 0;
  const int runs = stage.stepping ? get_global_size(0) : 0;
  for (int run; (run = atomic_inc(next_run + (launch & 1))) < runs;) {
    const int first = WR_RUN_START(blocks, run, runs), end = WR_RUN_START(blocks, run + 1, runs);
    *report = empty_report;
    for (int block = first; block < end; block++) {
      const work_item at = {block, blocks, first_slot + block * LANES};
      % include("templates/schedule/passes.cl")
    }
% if kernel.repeated then
    *report = empty_report;
% end
    report->ints.count[WR_VISITED] = end - first;
    store_report(report, reports + first_report + run, reports_reals + first_report + run);
  }
}
