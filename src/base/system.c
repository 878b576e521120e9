#include "base/system.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/resource.h>
#include <time.h>
#include <unistd.h>

double wr_seconds(void) {
  struct timespec now;
  clock_gettime(CLOCK_MONOTONIC, &now);
  return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

double wr_host_memory(void) {
  const double physical = (double)sysconf(_SC_PHYS_PAGES) * (double)sysconf(_SC_PAGESIZE);
  struct rlimit limit;
  if (getrlimit(RLIMIT_AS, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return physical;
  return fmin(physical, (double)limit.rlim_cur);
}

/* getrusage would count the parent's memory too, up to the moment that it started this program. */
double wr_peak_memory(void) {
  FILE *status = fopen("/proc/self/status", "re");
  char line[256];
  double peak = NAN;
  while (status && fgets(line, sizeof line, status))
    if (strncmp(line, "VmHWM:", 6) == 0) peak = 1024 * strtod(line + 6, NULL);
  if (status) fclose(status);
  return peak;
}
