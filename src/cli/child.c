/* The child writes its lines to a pipe. If the task returns, it adds a zero byte, the message,
 * another zero byte and the report. */
#include "cli/child.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>
#ifdef __linux__
#include <sys/prctl.h>
#endif

#include "cli/ticker.h"

enum { MOST_BYTES = 1 << 17, POLL_MS = 20 };

typedef struct transcript {
  char text[MOST_BYTES + 1];
  size_t length;
} transcript;

static void send_line(void *descriptor, const char *line) {
  dprintf(*(int *)descriptor, "%s\n", line);
}

static _Noreturn void be_child(cli_task task, const void *argument, int descriptor) {
#ifdef __linux__
  prctl(PR_SET_PDEATHSIG, SIGKILL);
#endif
  dup2(STDERR_FILENO, STDOUT_FILENO); /* what a driver prints must stay out of a report */
  char *report = NULL;
  const weir_status status = task(argument, send_line, &descriptor, &report);
  dprintf(descriptor, "%c%s%c%s", 0, status == WEIR_OK ? "" : weir_message(), 0,
          report ? report : "");
  _exit((int)status);
}

/* Reads until the child has ended, and gives its wait status. False if the time ran out first. The
 * end of the pipe is no guide, since a process that the driver started may hold it open. */
static bool await(pid_t child, int descriptor, double seconds, transcript *heard, int *ending) {
  const double deadline = cli_seconds() + seconds;
  for (bool ended = false; ended || cli_seconds() < deadline;) {
    const ssize_t count = read(descriptor, heard->text + heard->length, MOST_BYTES - heard->length);
    if (count > 0)
      heard->length += (size_t)count;
    else if (ended)
      return true;
    else if (!(ended = waitpid(child, ending, WNOHANG) == child))
      poll(NULL, 0, POLL_MS);
  }
  return false;
}

static void interpret(transcript *heard, int ending, cli_outcome *outcome) {
  const char *end = heard->text + heard->length, *message = heard->text + strlen(heard->text) + 1;
  const char *report = message < end ? message + strlen(message) + 1 : end + 1;
  if (WIFSIGNALED(ending)) {
    snprintf(outcome->message, sizeof outcome->message, "%s", strsignal(WTERMSIG(ending)));
  } else if (report > end) {
    snprintf(outcome->message, sizeof outcome->message, "it exited with status %d",
             WEXITSTATUS(ending));
  } else {
    outcome->fate = CLI_RETURNED;
    outcome->status = (weir_status)WEXITSTATUS(ending);
    outcome->report = json_loads(report, 0, NULL);
    snprintf(outcome->message, sizeof outcome->message, "%s", message);
  }
}

static void supervise(pid_t child, int descriptor, double seconds, cli_outcome *outcome) {
  transcript heard = {0};
  int ending = 0;
  fcntl(descriptor, F_SETFL, O_NONBLOCK);
  if (await(child, descriptor, seconds, &heard, &ending)) {
    outcome->fate = CLI_CRASHED;
    interpret(&heard, ending, outcome);
  } else {
    outcome->fate = CLI_HUNG;
    snprintf(outcome->message, sizeof outcome->message, "no answer in %g s", seconds);
    kill(child, SIGKILL);
    await(child, descriptor, 5, &heard, &ending); /* one stuck in a GPU's driver may never end */
  }
  char *rest = NULL;
  for (char *line = strtok_r(heard.text, "\n", &rest); line; line = strtok_r(NULL, "\n", &rest))
    snprintf(outcome->last_line, sizeof outcome->last_line, "%s", line);
}

cli_outcome cli_run_in_child(cli_task task, const void *argument, double seconds) {
  cli_outcome outcome = {.fate = CLI_RETURNED, .status = WEIR_FAILED};
  int ends[2] = {-1, -1};
  signal(SIGCHLD, SIG_DFL); /* if it were ignored, there would be no wait status */
  fflush(NULL);
  const pid_t child = pipe2(ends, O_CLOEXEC) == 0 ? fork() : -1;
  if (child == 0) be_child(task, argument, ends[1]);
  if (child < 0)
    snprintf(outcome.message, sizeof outcome.message, "cannot start a process: %s",
             strerror(errno));
  else
    supervise(child, ends[0], seconds, &outcome);
  for (int k = 0; k < 2 && ends[k] >= 0; k++) close(ends[k]);
  return outcome;
}
