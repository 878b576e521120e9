#include "cli/pause.h"

#include <math.h>
#include <signal.h>
#include <stdio.h>
#include <unistd.h>

#include "cli/cli.h"
#include "cli/ticker.h"

/* One request can arrive twice: `timeout` signals its child, and then their process group. */
static const double SAME_REQUEST = 1; /* seconds */

static sigset_t awaited;
static atomic_bool requested;

void cli_block_signals(void) {
  sigemptyset(&awaited);
  sigaddset(&awaited, SIGINT);
  sigaddset(&awaited, SIGTERM);
  sigaddset(&awaited, SIGUSR1);
  sigaddset(&awaited, SIGHUP);
  sigset_t blocked = awaited;
  /* Ctrl-C also ends a reader such as tee, and the run must outlive it. */
  sigaddset(&blocked, SIGPIPE);
  pthread_sigmask(SIG_BLOCK, &blocked, NULL);
  struct sigaction hangup;
  if (sigaction(SIGHUP, NULL, &hangup) == 0 && hangup.sa_handler == SIG_IGN)
    sigdelset(&awaited, SIGHUP); /* as under nohup */
}

static void say(int number, const char *text) {
  const char *name = number == SIGINT    ? "SIGINT"
                     : number == SIGTERM ? "SIGTERM"
                     : number == SIGHUP  ? "SIGHUP"
                                         : "SIGUSR1";
  fprintf(stderr, "%sweir: %s%s\n", isatty(STDERR_FILENO) ? "\r\033[K" : "", name, text);
}

static void end_at_once(int number) {
  say(number, " again: ending at once, without saving the state; files already written are whole");
  sigset_t only;
  sigemptyset(&only);
  sigaddset(&only, number);
  signal(number, SIG_DFL);
  pthread_sigmask(SIG_UNBLOCK, &only, NULL);
  raise(number);
  _exit(128 + number); /* the first process of a container outlives its own signal */
}

static void *await_signals(void *unused) {
  double first[2] = {HUGE_VAL, HUGE_VAL}; /* when SIGINT and SIGTERM first came */
  for (int number = 0; sigwait(&awaited, &number) == 0;) {
    const bool can_end = number == SIGINT || number == SIGTERM;
    if (can_end) {
      const double now = cli_seconds();
      double *since = &first[number == SIGTERM];
      if (now - *since >= SAME_REQUEST) end_at_once(number);
      *since = fmin(*since, now);
    }
    if (!atomic_exchange(&requested, true) && cli_speaks())
      say(number, can_end ? ": stopping as soon as the state is saved; repeat it after a second to "
                            "end at once"
                          : ": stopping as soon as the state is saved");
  }
  return unused;
}

void cli_watch_signals(void) {
  pthread_t thread;
  if (pthread_create(&thread, NULL, await_signals, NULL) == 0)
    pthread_detach(thread);
  else
    pthread_sigmask(SIG_UNBLOCK, &awaited, NULL); /* or nothing could stop the run */
}

void cli_stop_answering_signals(void) {
  requested = true;
}

bool cli_must_pause(void) {
  return requested;
}
