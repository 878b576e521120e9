/* Weir: bounds-preserving discontinuous Galerkin methods on any OpenCL device.
 *
 * Every function that can fail returns a status, and leaves a message for weir_message. Nothing
 * prints or exits. A handle serves one thread at a time. Text that a function returns through a
 * `char **` is the caller's, to release with weir_free. docs/c-api.md is the guide. */
#ifndef WEIR_H
#define WEIR_H

#include <stddef.h>
#include <stdio.h>

#ifdef __cplusplus
extern "C" {
#endif

#define WEIR_API __attribute__((visibility("default")))

/* Also the command's exit status. */
typedef enum { WEIR_OK = 0, WEIR_FAILED = 1, WEIR_BAD_INPUT = 2 } weir_status;

WEIR_API const char *weir_version(void);

/* What went wrong in this thread's last call that failed: the file, the place and the cause. */
WEIR_API const char *weir_message(void);

WEIR_API void weir_free(void *text);

/* Called a few times a second while a case runs. A result other than 0 stops the run after the
 * step in hand; weir_run then writes a checkpoint. A steady run's time counts its steps. */
typedef int (*weir_progress)(void *context, double time, double stop, long long steps);

/* Later versions may add events, so a listener ignores those that it does not know. */
typedef enum {
  WEIR_COMPILING, /* the kernels are about to be compiled or loaded; the text names the device and
                     its driver */
  WEIR_COMPILED,  /* that has ended, well or not; the text is the same */
  WEIR_WARNING,   /* from weir_run: one of the summary's `warnings`, as soon as it is known */
  WEIR_RESIDUAL   /* a steady run has begun, or has checked it; the text is JSON, with the keys
                     `residual` (null at first), `goal` and `order` */
} weir_event;

/* Called on the caller's thread, on every rank. `text` lasts only for the call. */
typedef void (*weir_listener)(void *context, weir_event event, const char *text);

/* Start from WEIR_OPTIONS, so that a program keeps working when members are added. A null pointer
 * to options means the defaults. */
typedef struct weir_options {
  size_t size;
  const char *const *settings; /* NAME=VALUE, as for --set */
  int setting_count;
  const char *device;  /* a number or part of a name; NULL picks the best */
  const char *restart; /* a state file to go on from */
  const char *out;     /* the folder for results; NULL is out/<case name> */
  int overwrite;       /* delete earlier results there, once the run has finished */
  weir_progress progress;
  void *progress_context;
  /* Points to an MPI_Comm whose ranks share the case, for weir_run and weir_open; or is NULL. All
   * of them must then make the same calls with the same arguments, and all get the same results. */
  const void *communicator;
  weir_listener listener;
  void *listener_context;
} weir_options;

#define WEIR_OPTIONS                                                                               \
  { sizeof(weir_options), NULL, 0, NULL, NULL, NULL, 0, NULL, NULL, NULL, NULL, NULL }

/* ---- Whole tasks, as the commands of the same names do them. Reports are JSON. ---- */

/* There may be a summary even if the run fails. */
WEIR_API weir_status weir_run(const char *case_path, const weir_options *options, char **summary);
WEIR_API weir_status weir_check(const char *case_path, const weir_options *options, char **report);
WEIR_API weir_status weir_kernels(const char *case_path, const weir_options *options,
                                  char **source);
WEIR_API weir_status weir_devices(char **report);

/* As weir_devices, for only those that runs given this `device` option would use. NULL lists all.
 */
WEIR_API weir_status weir_find_devices(const char *device, char **report);

/* `samples` is for each direction, or 0 for the default. A broken bound fails, with a report. */
WEIR_API weir_status weir_audit(const char *state_path, int samples, char **report);

/* Likewise, but with proven bounds on each constraint. One that is broken fails, and so does
 * one that is undecided; the report tells them apart. */
WEIR_API weir_status weir_prove(const char *state_path, char **report);

/* Writes CSV to the file `table_path`, or to `stream` if that is NULL. Counts the points outside
 * the mesh. */
WEIR_API weir_status weir_sample(const char *state_path, const char *points_path,
                                 const char *table_path, FILE *stream, size_t *outside);

/* The same, with more columns for `count` derived fields besides those that the case chose. */
WEIR_API weir_status weir_sample_fields(const char *state_path, const char *points_path,
                                        const char *const *fields, int count,
                                        const char *table_path, FILE *stream, size_t *outside);

/* `field` may be NULL. So may `picture_path`, for a PNG beside the state. Returns the path used. */
WEIR_API weir_status weir_plot(const char *state_path, const char *field, const char *picture_path,
                               char **written);

/* How to draw a state: see "Pictures" in docs/output.md. Start from WEIR_PICTURE. */
typedef struct weir_picture {
  size_t size;
  const char *field; /* or NULL */
  int view_axes;     /* how many coordinates the window's corners have; 0 shows the whole mesh */
  double view[2][3]; /* its lower and its upper corner */
  int has_range;
  double range[2]; /* of the colours */
  int log, mesh_lines;
  double slice_point[3], slice_normal[3]; /* in 3D; a normal of 0 leaves the default */
} weir_picture;

#define WEIR_PICTURE                                                                               \
  {                                                                                                \
    sizeof(weir_picture), NULL, 0, {{0}}, 0, {0}, 0, 0, {0}, {                                     \
      0                                                                                            \
    }                                                                                              \
  }

/* As weir_plot. A null `picture` means the defaults. */
WEIR_API weir_status weir_draw(const char *state_path, const weir_picture *picture,
                               const char *picture_path, char **written);

/* Takes each line of a long task's table as soon as it is known. */
typedef void (*weir_line_printer)(void *context, const char *line);

/* `name` is one experiment, or NULL for all. `print` and `report` may be NULL. A miss fails. */
WEIR_API weir_status weir_verify(const char *name, int quick, const weir_options *options,
                                 weir_line_printer print, void *context, char **report);

/* Likewise for the benchmarks. The options' settings apply to every run. */
WEIR_API weir_status weir_bench(const char *name, int quick, const weir_options *options,
                                weir_line_printer print, void *context, char **report);

/* Runs known answers on the options' device, with their settings, such as schedule=gpu. If `quick`,
 * only the first. `print` gets each one's name as it starts. A wrong answer fails, with a report.
 * A driver that crashes or hangs takes the caller with it, so use a process of its own. */
WEIR_API weir_status weir_test_device(int quick, const weir_options *options,
                                      weir_line_printer print, void *context, char **report);

/* ---- A case that the host program steps. It writes no files unless asked. ---- */

typedef struct weir_simulation weir_simulation;

WEIR_API weir_status weir_open(const char *case_path, const weir_options *options,
                               weir_simulation **simulation);
WEIR_API void weir_close(weir_simulation *simulation); /* takes NULL */

/* In a steady case, times count steps. Once it has converged or stalled, its stop is the present.
 */
WEIR_API double weir_time(const weir_simulation *simulation);
WEIR_API double
weir_stop_time(const weir_simulation *simulation); /* the case's; it may be passed */
WEIR_API int weir_dimension(const weir_simulation *simulation);

/* Fields are the conserved variables, the primitive ones, and then each component of the case's
 * `output.fields` and averages. A name lasts as long as the handle. */
WEIR_API int weir_field_count(const weir_simulation *simulation);
WEIR_API const char *weir_field_name(const weir_simulation *simulation, int field);

/* Steps to exactly `time`, unless the progress function stops it or a steady case ends. After a
 * failure the state is the last good one. */
WEIR_API weir_status weir_advance(weir_simulation *simulation, double time);
/* Takes one step, which does not pass the time `limit`. That may be infinite. */
WEIR_API weir_status weir_step(weir_simulation *simulation, double limit);

/* Reads points[point][dimension] and writes values[point][field]. Points outside the mesh get NaN
 * and are counted in `outside`; if that is NULL, they are an error. */
WEIR_API weir_status weir_evaluate(weir_simulation *simulation, size_t count, const double *points,
                                   double *values, size_t *outside);

WEIR_API weir_status weir_summary(weir_simulation *simulation, char **summary);
WEIR_API weir_status weir_save(weir_simulation *simulation, const char *state_path);

/* ---- The certified limiter alone, on another solver's cells. ---- */

typedef struct weir_limiter weir_limiter;

typedef struct weir_limiter_options {
  size_t size;
  const char *shape; /* line, quad, tri, hex, tet or prism */
  int order;
  int node_count;
  const double *nodes; /* [node][dimension] in the reference cell: any set, in any order, that fixes
                          a polynomial */
  const char
      *constraints; /* Lua that returns a system, or a table of `variables` and `constraints` */
  double tolerance;
  const char *device; /* as in weir_options */
  void *queue;        /* an in-order cl_command_queue to work on, in place of `device` */
} weir_limiter_options;

#define WEIR_LIMITER_OPTIONS                                                                       \
  { sizeof(weir_limiter_options), NULL, 0, 0, NULL, NULL, 1e-2, NULL, NULL }

WEIR_API weir_status weir_limiter_new(const weir_limiter_options *options, weir_limiter **limiter);
WEIR_API void weir_limiter_free(weir_limiter *limiter); /* takes NULL */

/* Limits u[cell][node][variable] in place, and writes alphas[cell] unless that is NULL. A cell that
 * needs no limiting is not written. A mean out of bounds is bad input; some earlier cells may be
 * done by then. */
WEIR_API weir_status weir_limit(weir_limiter *limiter, size_t cells, double *u, double *alphas);

/* The same for cl_mem buffers of doubles, in the queue's context. It waits for the queue. */
WEIR_API weir_status weir_limit_buffer(weir_limiter *limiter, size_t cells, void *u, void *alphas);

/* The same two for curved cells. The mean that is kept is that of a cell's nodal values with
 * weights[cell][node], such as quadrature weights times the Jacobian. Each cell's must have a
 * positive sum. If `weights` is NULL, they are those of the reference cell. */
WEIR_API weir_status weir_limit_weighted(weir_limiter *limiter, size_t cells, double *u,
                                         const double *weights, double *alphas);
WEIR_API weir_status weir_limit_buffer_weighted(weir_limiter *limiter, size_t cells, void *u,
                                                void *weights, void *alphas);

#ifdef __cplusplus
}
#endif

#endif
