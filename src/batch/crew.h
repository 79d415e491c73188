/* The threads of one rank. They draw blocks from a queue while the main thread, which alone calls
 * these functions, talks to the other ranks and writes checkpoints. */
#ifndef CX_BATCH_CREW_H
#define CX_BATCH_CREW_H

#include "batch/drawer.h"
#include "batch/ledger.h"
#include "batch/tasks.h"

typedef struct cx_crew cx_crew;

typedef struct cx_crew_state {
    int workers, busy;
    uint64_t queued;   /* blocks that no worker has begun */
    uint64_t earliest; /* the first position that is queued or being drawn */
    uint64_t drawn;    /* replicas finished */
    uint64_t window;   /* the longest being tried */
    bool full;         /* the rows should be taken, or the workers will soon wait */
    bool failed;
    /* The blocks finished at the latest point, and a moving mean of their times. */
    size_t point;
    uint64_t point_blocks;
    double block_seconds;
} cx_crew_state;

/* Each of the `workers` may use `threads_each` inside a replica. */
cx_status cx_crew_start(const cx_job *job, const cx_paused *paused, int workers, int threads_each,
                        cx_crew **out, cx_error *err);

/* Moves blocks from the front of `from` to the crew's queue. A failure shows in the state. */
void cx_crew_give(cx_crew *crew, cx_tasks *from, uint64_t blocks);

/* Tells the crew that all replicas before this position are finished, on all ranks. */
void cx_crew_settle(cx_crew *crew, uint64_t whole);

/* Waits until the crew is full, has failed or has nothing to do, or for at most `seconds`. If
 * `more` blocks are to be had, one idle worker ends the wait too. */
cx_crew_state cx_crew_wait(cx_crew *crew, double seconds, bool more);

/* The rows count against the crew's memory until the next wait. */
cx_status cx_crew_take_rows(cx_crew *crew, cx_records *rows, cx_error *err);

/* Moves out the tallies and rows so far, and copies the state of each draw that has taken long. */
cx_status cx_crew_collect(cx_crew *crew, cx_ledger *ledger, cx_records *rows, cx_records *draws,
                          cx_error *err);

/* Interrupts the draws, and waits for the threads to end. Returns a worker's failure. */
cx_status cx_crew_stop(cx_crew *crew, cx_error *err);

/* The crew must have been stopped. Accepts NULL. */
void cx_crew_free(cx_crew *crew);

#endif
