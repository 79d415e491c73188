/* Progress on standard error: a bar on a terminal, plain lines that grow rarer in a log. */
#ifndef CX_BATCH_PROGRESS_H
#define CX_BATCH_PROGRESS_H

#include "batch/job.h"

typedef struct cx_progress {
    const cx_job *job;
    bool enabled, terminal;
    bool on_screen; /* a bar is on the current line */
    bool advised;
    uint64_t total, missing, drawn;
    double began, next;
    double last_finish;      /* when `drawn` last grew */
    uint64_t window_at_last; /* the first window seen since */
} cx_progress;

/* For a stage in which `missing` of the job's replicas are to be drawn. */
cx_progress cx_progress_start(const cx_job *job, uint64_t missing, bool enabled);

/* Prints only when a line is due. `earliest` is the first position that is not finished. */
void cx_progress_show(cx_progress *progress, uint64_t drawn, uint64_t window, uint64_t earliest,
                      const cx_error *err);

/* Wipes the bar. */
void cx_progress_end(cx_progress *progress);

#endif
