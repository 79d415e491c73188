/* What the stages of a run share. Each function here is called by all ranks together and gives
 * them the same status, unless it says otherwise. */
#ifndef CX_BATCH_RUN_STATE_H
#define CX_BATCH_RUN_STATE_H

#include "batch/crew.h"
#include "batch/run.h"

#define CX_OUTPUT_ADVICE "give --force to replace it, or --resume to extend it"

typedef struct cx_run {
    cx_job *job;
    const cx_run_options *options;
    int threads;
    char **identities; /* the job's, then each point's */
    uint64_t salt;     /* their checksum */
    cx_folder folder;

    cx_ranges tallied, stored; /* when the current stage began */
    cx_paused paused;
    cx_records rows, draws; /* in memory */
    cx_part open_rows;      /* bears the number of the next checkpoint */
    cx_ledger ledger;       /* rank 0's is the run's; others hold theirs only in passing */
    uint64_t whole;         /* all replicas before this position are finished */

    double began;     /* sampling, by cx_clock() */
    double saved_at;  /* when the last checkpoint ended, or `began` */
    double save_cost; /* its seconds */
    bool has_checkpoint;
    bool drew; /* whether any replica was left to draw */

    /* Rank 0 alone knows these. */
    cx_result_reader *earlier;        /* a finished result that this run extends */
    bool replaces;                    /* --force allowed it to replace another result */
    double earlier_seconds;           /* of the jobs before this one */
    uint64_t last_ledger, last_draws; /* numbers of parts; 0 for none */
} cx_run;

/* Takes the lock, settles the seed, and finds what earlier jobs have done. *finished is set if the
 * result file already is what the job asks for. */
cx_status cx_run_recover(cx_run *run, bool *finished, cx_error *err);

/* Draws what is missing of each point's current range, and leaves it in `ledger` and `rows`.
 * CX_STOPPED if a signal or the time limit came first. */
cx_status cx_run_stage(cx_run *run, cx_error *err);

/* Adds all ranks' ledgers to that of rank 0. */
cx_status cx_run_gather(cx_run *run, cx_error *err);

/* Saves `rows`, `draws` and the ledgers. */
cx_status cx_run_checkpoint(cx_run *run, cx_error *err);

/* Whether a signal or the time limit asks this rank to stop. It concerns one rank. */
bool cx_run_must_stop(const cx_run *run);

/* Rank 0 alone calls the rest. These write the result file, and its likeness without rows for the
 * unbroken prefix. The first gives CX_STOPPED if it is interrupted. */
cx_status cx_run_write_result(cx_run *run, cx_error *err);
cx_status cx_run_write_prefix(cx_run *run, cx_error *err);

/* Appends all of a point's rows to the writer, in order. */
typedef struct cx_row_source cx_row_source;
cx_status cx_row_source_open(cx_run *run, cx_row_source **out, cx_error *err);
cx_status cx_row_source_copy(cx_row_source *source, size_t point, cx_result_writer *writer,
                             cx_error *err);
void cx_row_source_free(cx_row_source *source);

/* The last checkpoint, or a result file, as a resumed run needs it. */
typedef struct cx_saved_point {
    const char *identity;
    uint64_t samples; /* over all shards; with `precision`, up to the end of the stage */
} cx_saved_point;

typedef struct cx_saved_run {
    const char *identity;
    uint64_t seed;
    bool replaces;
    double seconds;
    cx_saved_point *points; /* NULL if nothing was found */
    size_t point_count;
    cx_bytes storage;
    cx_reader ledger;
} cx_saved_run;

/* Reads the latest ledger that is not damaged. */
cx_status cx_run_read_checkpoint(cx_run *run, cx_saved_run *out, cx_error *err);
void cx_saved_run_free(cx_saved_run *saved);

/* Checks the parts, each rank some, and fills `stored` and `paused`. All ranks call it. */
cx_status cx_run_survey(cx_run *run, cx_error *err);

#endif
