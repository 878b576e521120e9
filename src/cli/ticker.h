/* A thread that calls a function fifty times a second, while the main one waits in the library. */
#ifndef WR_CLI_TICKER_H
#define WR_CLI_TICKER_H

#include <pthread.h>
#include <stdatomic.h>
#include <stdbool.h>

/* Zeroed when it is not running. */
typedef struct cli_ticker {
  void (*tick)(void *context);
  void *context;
  pthread_t thread;
  atomic_bool running;
} cli_ticker;

/* If no thread can be had, there are no ticks. */
void cli_start_ticker(cli_ticker *ticker, void (*tick)(void *context), void *context);

/* Waits for the tick in hand. The ticker need not be running. */
void cli_stop_ticker(cli_ticker *ticker);

double cli_seconds(void); /* a monotonic clock */

#endif
