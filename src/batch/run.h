/* Runs a job over ranks and threads, into a result file. */
#ifndef CX_BATCH_RUN_H
#define CX_BATCH_RUN_H

#include "batch/job.h"
#include "store/reader.h"

/* None of these changes the result. */
typedef struct cx_run_options {
    bool resume, force;
    bool quiet;        /* show no progress */
    int threads;       /* of each rank; 0 for its share of the cores */
    double walltime;   /* seconds from the program's start; 0 for no limit */
    double checkpoint; /* seconds between checkpoints; 0 to let them grow with the run */
} cx_run_options;

/* Builds a job that has been read, and runs it. All ranks call it, and get the same status.
 * CX_STOPPED means that the work is saved, and the message says how to go on. On rank 0,
 * *censored tells whether the result has replicas that hit max_steps. */
cx_status cx_run_job(cx_job *job, const cx_run_options *options, bool *censored, cx_error *err);

/* Fails if a result cannot be written there, or if it exists and may not be replaced. */
cx_status cx_check_output(const char *output, bool may_exist, const char *advice, cx_error *err);

/* Opens a result to build on it. Unless a launcher started this process, damage that would crash
 * HDF5 is refused too. */
cx_status cx_open_users_result(const char *path, cx_result_reader **out, cx_error *err);

#endif
