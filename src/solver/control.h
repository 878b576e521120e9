/* The host's side of kernels/control.cl: copies of the clock and the tally, and the reports. */
#ifndef WR_CONTROL_H
#define WR_CONTROL_H

#include "solver/fields.h"

typedef struct wr_control {
  /* These are current after a look, until more is queued. */
  wr_clock clock;
  wr_tally tally;
  /* [how][variable], with no gaps: what the accepted steps have added to this rank's totals. */
  wr_sum gain[WR_GAINS * WR_MAX_VARIABLES];

  wr_pool pool;
  wr_fields *fields;
  wr_team *team;
  int variables;
  int reports; /* one a work-group, and in a team one more for all the other ranks */
  wr_buffer *clock_buffer, *tally_buffer, *gain_buffer, *report_buffer, *real_buffer;
  wr_kernel *kernel;
  wr_report *report; /* room for copies of the reports */
  double *real;
} wr_control;

/* For so many work-groups. The fields own the buffers. */
void wr_control_init(wr_control *control, wr_fields *fields, int groups, int variables,
                     wr_team *team);
void wr_control_free(wr_control *control);

/* Sends the host's copies. */
void wr_control_send(wr_control *control);
void wr_control_send_clock(wr_control *control);

/* Waits for the device, checks its launches, and brings the host's copies up to date. */
weir_status wr_control_look(wr_control *control);

/* Queues WR_BEGIN, WR_AIM or WR_CONCLUDE. In a team, the first and the last wait for the stages
 * before them, and tell the kernel of the other ranks' rates and faults. */
weir_status wr_control_queue(wr_control *control, int task);

/* Forgets what stages have reported since the last step was concluded. */
void wr_control_clear_reports(wr_control *control);

#endif
