// Step control. It runs on the device, so that the host can queue many steps without waiting.
#ifndef WR_SHARED_H
#include "shared.h"
#endif

#ifdef WR_SINGLE
typedef float real;
typedef float4 real4;
#define EPSILON FLT_EPSILON
#else
#pragma OPENCL EXTENSION cl_khr_fp64 : enable
typedef double real;
typedef double4 real4;
#define EPSILON DBL_EPSILON
#endif

// Steps shrink evenly, so that a whole number of them lands on the target.
static void aim(global real *clock, global long *tally) {
  const real left =
      (clock[WR_TARGET] - clock[WR_TIME]) + (clock[WR_TARGET_REST] - clock[WR_TIME_REST]);
  tally[WR_PROGRESS] = left > 0 ? WR_STEPPING : WR_ARRIVED;
  if (left <= 0) return;
  const real usual = clock[WR_FIXED_DT] > 0 ? clock[WR_FIXED_DT] : clock[WR_COURANT] / clock[WR_RATE];
  const real needed = left / (fmin(usual, left) * clock[WR_CAUTION]);
  const real steps = fmax(ceil(needed * (1 - 8 * EPSILON) - 0x1p-16f), (real)1);
  // A fixed step that fits but for round-off is kept to the bit, wherever the run pauses.
  const bool fits = fabs(left - steps * clock[WR_FIXED_DT]) <= 4 * EPSILON * clock[WR_TARGET];
  clock[WR_DT] = fits && clock[WR_FIXED_DT] > 0 ? clock[WR_FIXED_DT] : left / steps;
  tally[WR_LANDING] = steps == 1;
  // Fixed steps keep the rate only fresh enough for a restart that goes on by a CFL number.
  tally[WR_COASTING] = clock[WR_FIXED_DT] > 0 && steps > 1 && tally[WR_STEPS] % 32 != 0;
  if (steps < 0x1p40f) return;
  tally[WR_PROGRESS] = WR_STUCK;
  tally[WR_FAULT] = WR_TOO_FAST;
  tally[WR_FAULT_SLOT] = tally[WR_FASTEST_SLOT];
}

// Gathers the reports. Of several faults, the one from the earliest stage is the cause.
static real gather(const global int *reports, const global real *rates, int count,
                   global long *tally, long *counts) {
  real rate = 0;
  tally[WR_FAULT] = WR_SOUND;
  for (int i = 0; i < count; i++) {
    const global int *report = reports + i * WR_REPORT_SIZE;
    for (int k = 0; k < WR_COUNTS; k++) counts[k] += report[k];
    if (report[WR_FAULT] && (!tally[WR_FAULT] || report[WR_FAULT_STAGE] < tally[WR_FAULT_STAGE]))
      for (int k = WR_FAULT; k <= WR_FAULT_STAGE; k++) tally[k] = report[k];
    if (rates[i] > rate) {
      rate = rates[i];
      tally[WR_FASTEST_SLOT] = report[WR_FASTEST_SLOT];
    }
  }
  return rate;
}

kernel void control(global real *clock, global long *tally, const global int *reports,
                    const global real *rates, int count, int task) {
  if (task == WR_AIM) aim(clock, tally);
  if (task == WR_AIM || tally[WR_PROGRESS] != WR_STEPPING) return;

  long counts[WR_COUNTS] = {0};
  const real rate = gather(reports, rates, count, tally, counts);
  if (task == WR_CONCLUDE && !tally[WR_FAULT] && clock[WR_GROWTH] > 0 &&
      clock[WR_DT] * rate > clock[WR_GROWTH]) {
    tally[WR_FAULT] = WR_TOO_FAST;
    tally[WR_FAULT_SLOT] = tally[WR_FASTEST_SLOT];
  }
  if (tally[WR_FAULT]) {
    if (task == WR_BEGIN || clock[WR_CAUTION] < 0x1p-24f) {
      tally[WR_PROGRESS] = WR_STUCK;
      return;
    }
    tally[WR_REJECTED]++;
    clock[WR_CAUTION] /= 2;
    aim(clock, tally);
    return;
  }

  for (int k = 0; k < WR_COUNTS; k++) tally[k] += counts[k];
  tally[WR_PARITY] ^= 1;
  if (task == WR_BEGIN || !tally[WR_COASTING]) clock[WR_RATE] = rate;
  if (task == WR_BEGIN) return;
  tally[WR_STEPS]++;
  clock[WR_CAUTION] = fmin(clock[WR_CAUTION] * 1.125f, (real)1);
  const real step = clock[WR_DT] + clock[WR_TIME_REST], sum = clock[WR_TIME] + step;
  clock[WR_TIME_REST] = step - (sum - clock[WR_TIME]);
  clock[WR_TIME] = sum;
  if (tally[WR_LANDING]) {
    clock[WR_TIME] = clock[WR_TARGET];
    clock[WR_TIME_REST] = clock[WR_TARGET_REST];
  }
  aim(clock, tally);
}

// The yardstick for memory bandwidth: each work-group adds one stretch of two states.
kernel void stream(const global real4 *a, const global real4 *b, global real4 *sum, int count) {
  const long group = get_group_id(0), groups = get_num_groups(0), end = count * (group + 1) / groups;
  for (long i = count * group / groups + get_local_id(0); i < end; i += get_local_size(0)) sum[i] = a[i] + b[i];
}
