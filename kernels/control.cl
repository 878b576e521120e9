// Step control. It runs on the device, so that the host can queue many steps without waiting.

// The first arguments of every kernel, which src/device/ supplies. Every kernel begins with COUNT_LAUNCH.
#define COUNTER_ARGUMENTS global wr_counter *counters, int kernel_number, uint launch
#define COUNT_LAUNCH if (get_global_id(0) == 0) counters[kernel_number].launches++

// The reals that go with a wr_report.
typedef struct {
  real rate[WR_RATES];
  real gain[WR_GAINS][VARIABLES];
} report_reals;

typedef struct {
  wr_report ints;
  report_reals reals;
} work_report;

// Of several faults, the one from the earliest stage is the cause.
INLINE void merge_report(work_report *into, const work_report *from) {
  EACH(k, WR_COUNTS) into->ints.count[k] += from->ints.count[k];
  const wr_fault fault = from->ints.fault;
  if (fault.kind && (!into->ints.fault.kind || fault.stage < into->ints.fault.stage)) into->ints.fault = fault;
  EACH(k, WR_RATES) if (from->reals.rate[k] > into->reals.rate[k]) {
    into->reals.rate[k] = from->reals.rate[k];
    into->ints.fastest_slot[k] = from->ints.fastest_slot[k];
  }
  EACH(k, WR_GAINS) EACH(v, VARIABLES) into->reals.gain[k][v] += from->reals.gain[k][v];
}

% if gpu then
enum { MERGED_AT_ONCE = ${math.max(32 // ((V + 3) // 4), 2)} };

// Gives a group's first work-item the merger of the reports of so many, in order. They take turns to fill `merged`,
// whose entries are then joined in pairs.
INLINE void merge_in_group(work_report *report, local work_report *merged, int items) {
  const int item = get_local_id(0), turns = (items + MERGED_AT_ONCE - 1) / MERGED_AT_ONCE;
  const int used = turns ? (items + turns - 1) / turns : 0;
  ROLLED for (int turn = 0; turn < turns; turn++) {
    if (item % turns == turn) {
      work_report so_far = {0};
      if (turn > 0) so_far = merged[item / turns];
      merge_report(&so_far, report);
      merged[item / turns] = so_far;
    }
    SYNCHRONISE;
  }
  ROLLED for (int gap = 1; gap < used; gap *= 2) {
    if (item % (2 * gap) == 0 && item + gap < used) {
      work_report first = merged[item], second = merged[item + gap];
      merge_report(&first, &second);
      merged[item] = first;
    }
    SYNCHRONISE;
  }
  if (item == 0 && used) *report = merged[0];
}

% end
// Kahan's summation.
static void add_to_sum(global wr_sum *sum, real term) {
  const real added = term + sum->rest, value = sum->value + added;
  sum->rest = added - (value - sum->value);
  sum->value = value;
}

// The longest step for which dt x rate is within `most` for every rate. Sets `which` to the rate that decides.
INLINE real longest_step(const global real *most, const real *rate, int *which) {
  real step = INFINITY;
  *which = WR_WAVES;
  EACH(k, WR_RATES) if (most[k] / rate[k] < step) step = most[k] / rate[k], *which = k;
% if diffusing then
  // Waves and diffusion act on the same modes, so they share the step.
  step = fmin(step, 1 / (rate[WR_WAVES] / most[WR_WAVES] + rate[WR_DIFFUSION] / most[WR_DIFFUSION]));
% end
  return step;
}

static wr_fault too_fast(const global wr_tally *tally, int which) {
  const wr_fault fault = {WR_TOO_FAST + which, tally->fastest_slot[which], 0};
  return fault;
}

INLINE real time_between(wr_sum start, wr_sum end) {
  return (end.value - start.value) + (end.rest - start.rest);
}

// The longest step that the rates of the present state allow.
INLINE real allowed_step(const global wr_clock *clock, const global real *most, int *which) {
  real rate[WR_RATES];
  EACH(k, WR_RATES) rate[k] = clock->rate[k];
  return longest_step(most, rate, which);
}

% if steady then
// The clock counts steps. Each cell sizes its own: see templates/terms/rates.cl.
static void aim(global wr_clock *clock, global wr_tally *tally) {
  const real left = time_between(clock->time, clock->target);
  int which;
  allowed_step(clock, clock->courant, &which);
  tally->progress = left > 0 ? WR_STEPPING : WR_ARRIVED;
  tally->set_by = which, tally->landing = left == 1;
  clock->dt = 1;
}
% else
// Sizes the next step. Steps shrink evenly, so that a whole number of them lands on the target.
static void aim(global wr_clock *clock, global wr_tally *tally) {
  const real left = time_between(clock->time, clock->target);
  tally->progress = left > 0 ? WR_STEPPING : WR_ARRIVED;
  if (left <= 0) return;
  int which = WR_WAVES;
  const bool fixed = clock->fixed_dt > 0;
  const real usual = fixed ? clock->fixed_dt : allowed_step(clock, clock->courant, &which);
  const real needed = left / (fmin(usual, left) * clock->caution);
  const real steps = fmax(ceil(needed * (1 - 8 * EPSILON) - 0x1p-16f), (real)1);
  // A fixed step that fits but for round-off is kept to the bit, wherever the run pauses.
  const bool fits = fabs(left - steps * clock->fixed_dt) <= 4 * EPSILON * clock->target.value;
  clock->dt = fits && fixed ? clock->fixed_dt : left / steps;
  tally->set_by = fixed ? WR_FIXED : which;
  tally->landing = steps == 1;
  // Fixed steps keep the rates only fresh enough to judge their stability, and for a restart by a CFL number.
  tally->keeps_rates = fixed && steps > 1 && tally->steps % 32 != 0;
  if (steps < 0x1p40f) return;
  tally->progress = WR_STUCK;
  tally->fault = too_fast(tally, which);
}
% end
% if model.averaged then

// Averages are integrals in time by the trapezoidal rule, over as much of each step as follows their start.
INLINE void weigh_averages(global wr_clock *clock, wr_sum previous) {
  const real before = fmax(time_between(clock->averages_from, previous), (real)0);
  const real span = before > 0 ? clock->dt : fmin(time_between(clock->averages_from, clock->time), clock->dt);
  if (span <= 0) return;
  const real first = span * (span / clock->dt) / 2;
  clock->previous_time = previous.value;
  clock->average_share[0] = before > 0 ? first / (before + first) : 1;
  clock->average_share[1] = (span - first) / (before + span);
}
% end

INLINE void accept_step(global wr_clock *clock, global wr_tally *tally, global wr_sum *gains, const work_report *all) {
% if steady then
  // With no time there are no amounts, so the gains are the last step's rates.
  EACH(k, WR_GAINS) EACH(v, VARIABLES) gains[k * VARIABLES + v].value = all->reals.gain[k][v];
% else
  int which;
  const real stable = allowed_step(clock, clock->stable, &which);
  // Once a step has been unstable, the rates may be those of its errors.
  if (clock->overstep <= 1) clock->stable_dt = stable;
  clock->overstep = fmax(clock->overstep, clock->dt / stable);
  EACH(k, WR_GAINS) EACH(v, VARIABLES)
    add_to_sum(gains + k * VARIABLES + v, clock->dt * all->reals.gain[k][v]);
% end
  tally->steps++;
  tally->steps_set_by[tally->set_by]++;
  clock->caution = fmin(clock->caution * 1.125f, (real)1);
  const wr_sum previous = clock->time;
  add_to_sum(&clock->time, clock->dt);
  if (tally->landing) clock->time = clock->target;
% if model.averaged then
  weigh_averages(clock, previous);
% end
}

// Accepts or rejects a step, given all the reports on it, and sizes the next.
INLINE void conclude(global wr_clock *clock, global wr_tally *tally, global wr_sum *gains, const work_report all,
                     bool beginning) {
  tally->fault = all.ints.fault;
  EACH(k, WR_RATES) if (all.reals.rate[k] > 0) tally->fastest_slot[k] = all.ints.fastest_slot[k];
  int which;
% if steady then
  const real allowed = allowed_step(clock, clock->courant, &which);
  const real taken = clock->caution * (allowed < INFINITY ? allowed : clock->courant[WR_WAVES]);
% else
  const real taken = clock->dt;
% end
  const real following = longest_step(clock->courant, all.reals.rate, &which);
  if (!beginning && !tally->fault.kind && clock->growth > 0 && taken > clock->growth * following)
    tally->fault = too_fast(tally, which);

  if (tally->fault.kind && (beginning || clock->caution < 0x1p-24f)) {
    tally->progress = WR_STUCK;
    return;
  }
  if (tally->fault.kind) {
    tally->rejected++;
    clock->caution /= 2;
  } else {
    if (!beginning) accept_step(clock, tally, gains, &all);
    EACH(k, WR_COUNTS) tally->count[k] += all.ints.count[k];
    tally->parity ^= 1;
    if (beginning || !tally->keeps_rates) EACH(k, WR_RATES) clock->rate[k] = all.reals.rate[k];
  }
  if (!beginning) aim(clock, tally);
}

% local items = gpu and math.min(64, kinds[1].items_per_cell * kinds[1].cells_per_group) or 1
kernel __attribute__((reqd_work_group_size(${items}, 1, 1)))
void control(COUNTER_ARGUMENTS, global wr_clock *clock, global wr_tally *tally, global wr_sum *gains,
             global wr_report *reports, global report_reals *reals, int count, int task) {
  const bool concluding = task != WR_AIM && tally->progress == WR_STEPPING;
% if not gpu then
  // There is only one work-item, but POCL 7.1 runs the rest twice without this test.
  if (get_global_id(0) != 0) return;
% end
  // Each work-item gathers and clears a run of the reports.
  const int item = get_local_id(0), items = ${items};
  const work_report empty = {0};
  work_report all = empty;
  for (int i = count * item / items; i < count * (item + 1) / items && concluding; i++) {
    const work_report one = {reports[i], reals[i]};
    merge_report(&all, &one);
    reports[i] = empty.ints, reals[i] = empty.reals;
  }
% if gpu then
  local work_report merged[MERGED_AT_ONCE];
  merge_in_group(&all, merged, items);
% end
  COUNT_LAUNCH;
% if model.averaged then
  if (item == 0) clock->average_share[0] = clock->average_share[1] = 0;
% end
  if (item == 0 && task == WR_AIM) aim(clock, tally);
  if (item == 0 && concluding) conclude(clock, tally, gains, all, task == WR_BEGIN);
}
