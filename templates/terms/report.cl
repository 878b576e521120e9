% -- What the passes add to a work-item's report. `slot` is that of the first lane.
// On a GPU, this keeps out of the registers a part of the report that is seldom used.
#define SELDOM ${gpu and "volatile" or ""}

INLINE real sum_lanes(vreal values) {
  real sum = 0;
  EACH(lane, LANES) sum += LANE(values, lane);
  return sum;
}

// `live` is 0 in a lane that only fills its block.
INLINE void note_count(work_report *report, int what, vreal_mask which, vreal live) {
  report->ints.count[what] += (int)sum_lanes(which ? live : 0);
}

INLINE void note_fault(work_report *report, vreal kind, int slot, int stage) {
  if (!ANY(kind != WR_SOUND)) return;
  SELDOM wr_fault *earliest = &report->ints.fault;
  for (int lane = 0; lane < LANES; lane++) {
    if (LANE(kind, lane) == WR_SOUND || (earliest->kind && stage >= earliest->stage)) continue;
    earliest->kind = (int)LANE(kind, lane), earliest->slot = slot + lane, earliest->stage = stage;
  }
}

INLINE void note_rate(work_report *report, int which, vreal rate, int slot) {
  if (!ANY(rate > report->reals.rate[which])) return;
  for (int lane = 0; lane < LANES; lane++) {
    if (!(LANE(rate, lane) > report->reals.rate[which])) continue;
    report->reals.rate[which] = LANE(rate, lane);
    report->ints.fastest_slot[which] = slot + lane;
  }
}

// Adds `weight` times `rates` to the rate at which the totals grow. Lanes of weight 0 may hold anything.
INLINE void note_gain(work_report *report, int how, vreal weight, const vreal *rates) {
  SELDOM real *gain = report->reals.gain[how];
  EACH(v, VARIABLES) gain[v] += sum_lanes(weight != 0 ? weight * rates[v] : 0);
}

% if gpu then
// Adds the cell to a list. Its visit counts only once the kernel that goes over the list has made one too.
INLINE void enlist(const work_item at, global int *list, work_report *report) {
  list[WR_LIST_START + atomic_inc(list + at.parity)] = at.block;
  report->ints.count[WR_VISITED]--;
}

% end
INLINE void store_report(const work_report *report, global wr_report *ints, global report_reals *reals) {
  work_report all = {*ints, *reals};
  merge_report(&all, report);
  *ints = all.ints, *reals = all.reals;
}
