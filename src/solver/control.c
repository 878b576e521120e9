#include "solver/control.h"

#include <math.h>
#include <string.h>

enum { CLOCK_REALS = sizeof(wr_clock) / sizeof(double) };

static int reals_in_report(const wr_control *control) {
  return WR_RATES + WR_GAINS * control->variables;
}

static int reals_in_gains(const wr_control *control) {
  return WR_GAINS * control->variables * (int)(sizeof(wr_sum) / sizeof(double));
}

void wr_control_init(wr_control *control, wr_fields *fields, int groups, int variables,
                     wr_team *team) {
  *control = (wr_control){
      .fields = fields, .team = team, .variables = variables, .reports = groups + (team != NULL)};
  const int reals = control->reports * reals_in_report(control);
  control->report = WR_NEW(&control->pool, wr_report, control->reports);
  control->real = WR_NEW(&control->pool, double, reals);
  control->clock_buffer = wr_fields_add_reals(fields, "control clock", NULL, CLOCK_REALS, NULL);
  control->tally_buffer =
      wr_fields_add(fields, "control tally", NULL, sizeof(wr_tally), &control->tally);
  control->gain_buffer =
      wr_fields_add_reals(fields, "control gains", NULL, reals_in_gains(control), NULL);
  control->report_buffer =
      wr_fields_add(fields, "control reports", NULL, (size_t)control->reports * sizeof(wr_report),
                    control->report);
  control->real_buffer = wr_fields_add_reals(fields, "control reals", NULL, reals, NULL);
  control->kernel = wr_kernel_new(fields->device, "control",
                                  (wr_buffer *[]){control->clock_buffer, control->tally_buffer,
                                                  control->gain_buffer, control->report_buffer,
                                                  control->real_buffer},
                                  5);
}

void wr_control_free(wr_control *control) {
  wr_kernel_free(control->kernel);
  wr_pool_free(&control->pool);
}

void wr_control_send_clock(wr_control *control) {
  wr_send_reals(control->fields, control->clock_buffer, 0, CLOCK_REALS,
                (const double *)&control->clock);
}

void wr_control_send(wr_control *control) {
  const wr_fields *fields = control->fields;
  wr_control_send_clock(control);
  wr_send_reals(fields, control->gain_buffer, 0, reals_in_gains(control),
                (const double *)control->gain);
  wr_buffer_write(fields->device, control->tally_buffer, 0, sizeof(wr_tally), &control->tally);
}

weir_status wr_control_look(wr_control *control) {
  const wr_fields *fields = control->fields;
  wr_buffer_ask(fields->device, control->tally_buffer, 0, sizeof(wr_tally), &control->tally);
  wr_ask_reals(fields, control->clock_buffer, CLOCK_REALS, (double *)&control->clock);
  wr_ask_reals(fields, control->gain_buffer, reals_in_gains(control), (double *)control->gain);
  return wr_device_check_launches(fields->device);
}

/* The last report stands for the other ranks. It loses ties, so a rank keeps what is its own. */
static weir_status share_reports(wr_control *control) {
  enum { EARLINESS = WR_RATES, AFTER_ANY_STAGE = 1 << 20 };
  const wr_fields *fields = control->fields;
  const int own = control->reports - 1, width = reals_in_report(control);
  wr_buffer_read(fields->device, control->report_buffer, 0, (size_t)own * sizeof(wr_report),
                 control->report);
  wr_receive_reals(fields, control->real_buffer, 0, (int64_t)own * width, control->real);
  WR_TRY(wr_device_wait(fields->device));
  double worst[WR_RATES + 1] = {0}; /* the greatest rates, and how early the first fault came */
  for (int i = 0; i < own; i++) {
    for (int k = 0; k < WR_RATES; k++) worst[k] = fmax(worst[k], control->real[i * width + k]);
    if (control->report[i].fault.kind)
      worst[EARLINESS] = fmax(worst[EARLINESS], AFTER_ANY_STAGE - control->report[i].fault.stage);
  }
  wr_team_max(control->team, worst, WR_RATES + 1);
  wr_report others = {.fault = {worst[EARLINESS] > 0 ? WR_NOT_FINITE : WR_SOUND, WR_NONE,
                                AFTER_ANY_STAGE - (int)worst[EARLINESS]}};
  for (int k = 0; k < WR_RATES; k++) others.fastest_slot[k] = WR_NONE;
  wr_buffer_write(fields->device, control->report_buffer, (size_t)own * sizeof others,
                  sizeof others, &others);
  wr_send_reals(fields, control->real_buffer, (int64_t)own * width, WR_RATES, worst);
  return wr_team_status(control->team);
}

weir_status wr_control_queue(wr_control *control, int task) {
  if (control->team && task != WR_AIM && control->tally.progress == WR_STEPPING)
    WR_TRY(share_reports(control));
  wr_device *device = control->fields->device;
  wr_kernel_launch(device, control->kernel, 1,
                   (size_t)wr_kernel_group_size(device, control->kernel, 1),
                   (int[]){control->reports, task}, 2);
  return WEIR_OK;
}

void wr_control_clear_reports(wr_control *control) {
  const int reals = control->reports * reals_in_report(control);
  const size_t bytes = (size_t)control->reports * sizeof(wr_report);
  wr_buffer_write(control->fields->device, control->report_buffer, 0, bytes,
                  memset(control->report, 0, bytes));
  wr_send_reals(control->fields, control->real_buffer, 0, reals,
                memset(control->real, 0, (size_t)reals * sizeof(double)));
}
