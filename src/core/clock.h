#ifndef CX_CORE_CLOCK_H
#define CX_CORE_CLOCK_H

#include <time.h>

/* Seconds from an arbitrary origin. It paces polls and reports; no sample may depend on it. */
static inline double cx_clock_seconds(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (double)now.tv_sec + 1e-9 * (double)now.tv_nsec;
}

#endif
