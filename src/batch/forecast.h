/* What a job will cost, from a timed pilot on one core of this machine. */
#ifndef CX_BATCH_FORECAST_H
#define CX_BATCH_FORECAST_H

#include "batch/job.h"

typedef struct cx_forecast {
    uint64_t samples;       /* to be drawn; with `precision`, as the pilot suggests */
    uint64_t pilot_samples; /* that finished; if none did, the costs are lower bounds */
    uint64_t censored;      /* of those */
    uint64_t window;        /* the longest that was tried */
    double mean_running_time;
    double sample_seconds;
    double block_seconds; /* one thread's smallest piece of work */
    double core_seconds;
    double core_seconds_error; /* standard error; NaN with too few blocks to tell */
    double thread_bytes;
    double file_bytes;
} cx_forecast;

/* Draws for about `seconds`, from a seed that is not the job's. */
cx_status cx_forecast_point(const cx_point *point, double seconds, cx_forecast *out, cx_error *err);

/* This process's resident memory now. */
double cx_resident_bytes(void);

#endif
