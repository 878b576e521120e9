#include "cli/ticker.h"

#include <time.h>

static void *keep_ticking(void *context) {
  cli_ticker *ticker = context;
  while (ticker->running) {
    ticker->tick(ticker->context);
    nanosleep(&(struct timespec){.tv_nsec = 20000000}, NULL);
  }
  return NULL;
}

void cli_start_ticker(cli_ticker *ticker, void (*tick)(void *context), void *context) {
  ticker->tick = tick;
  ticker->context = context;
  ticker->running = true;
  if (pthread_create(&ticker->thread, NULL, keep_ticking, ticker) != 0) ticker->running = false;
}

void cli_stop_ticker(cli_ticker *ticker) {
  if (atomic_exchange(&ticker->running, false)) pthread_join(ticker->thread, NULL);
}

double cli_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}
