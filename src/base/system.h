/* What the operating system knows. */
#ifndef WR_SYSTEM_H
#define WR_SYSTEM_H

double wr_seconds(void);     /* a monotonic clock */
double wr_host_memory(void); /* bytes that this process can hope to use */
double wr_peak_memory(void); /* the most bytes that it has had resident, or NaN */

#endif
