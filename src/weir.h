/* Weir: bounds-preserving discontinuous Galerkin methods on any OpenCL device.
 *
 * Every function that can fail returns a status, and leaves a message for weir_message. Nothing
 * prints or exits. A handle serves one thread at a time. Text that a function returns through a
 * `char **` is the caller's, to release with weir_free. docs/c-api.md is the guide. */
#ifndef WEIR_H
#define WEIR_H

#include <stddef.h>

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
 * step in hand; weir_run then writes a checkpoint. */
typedef int (*weir_progress)(void *context, double time, double stop, long long steps);

/* Start from WEIR_OPTIONS, so that a program keeps working when members are added. A null pointer
 * to options means the defaults. */
typedef struct weir_options {
  size_t size;
  const char *const *settings; /* NAME=VALUE, as for --set */
  int setting_count;
  const char *device;  /* a number or part of a name; NULL picks the best */
  const char *restart; /* a state file to go on from */
  const char *out;     /* the folder for results; NULL is out/<case name> */
  int overwrite;       /* replace earlier results there, rather than move them aside */
  weir_progress progress;
  void *progress_context;
} weir_options;

#define WEIR_OPTIONS                                                                               \
  { sizeof(weir_options), NULL, 0, NULL, NULL, NULL, 0, NULL, NULL }

/* ---- Whole tasks, as the commands of the same names do them. Reports are JSON. ---- */

/* There may be a summary even if the run fails. */
WEIR_API weir_status weir_run(const char *case_path, const weir_options *options, char **summary);
WEIR_API weir_status weir_check(const char *case_path, const weir_options *options, char **report);
WEIR_API weir_status weir_kernels(const char *case_path, const weir_options *options,
                                  char **source);
WEIR_API weir_status weir_devices(char **report);

/* `samples` is for each direction, or 0 for the default. A broken bound fails, with a report. */
WEIR_API weir_status weir_audit(const char *state_path, int samples, char **report);

/* `field` may be NULL. So may `picture_path`, for a PNG beside the state. Returns the path used. */
WEIR_API weir_status weir_plot(const char *state_path, const char *field, const char *picture_path, char **written);

/* Takes each line of a long task's table as soon as it is known. */
typedef void (*weir_line_printer)(void *context, const char *line);

/* `name` is one experiment, or NULL for all. `print` and `report` may be NULL. A miss fails. */
WEIR_API weir_status weir_verify(const char *name, int quick, const weir_options *options, weir_line_printer print, void *context, char **report);

/* Likewise for the benchmarks. The options' settings apply to every run. */
WEIR_API weir_status weir_bench(const char *name, int quick, const weir_options *options, weir_line_printer print, void *context, char **report);

#ifdef __cplusplus
}
#endif

#endif
