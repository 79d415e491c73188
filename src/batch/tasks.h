/* A queue of replicas still to be drawn, counted in blocks. */
#ifndef CX_BATCH_TASKS_H
#define CX_BATCH_TASKS_H

#include "batch/job.h"
#include "batch/ranges.h"

/* After damage to a checkpoint, replicas may be wanted for only their tally or only their rows. */
typedef struct cx_task {
    cx_range range;
    bool tally, store;
} cx_task;

/* In order of position. Start from {.job = ...}. */
typedef struct cx_tasks {
    const cx_job *job;
    cx_task *items;
    size_t head, count, capacity; /* those before `head` are gone */
    uint64_t blocks;              /* part of a block counts as one */
} cx_tasks;

void cx_tasks_free(cx_tasks *tasks);

/* Queues each replica of the job that is not both tallied and stored, and counts them. */
cx_status cx_tasks_fill(cx_tasks *tasks, const cx_ranges *tallied, const cx_ranges *stored,
                        uint64_t *replicas, cx_error *err);

/* The first position in the queue, or CX_NO_POSITION. */
uint64_t cx_tasks_front(const cx_tasks *tasks);

/* The blocks at the front that belong to one point. */
uint64_t cx_tasks_of_front_point(const cx_tasks *tasks);

/* Takes from the front at least one block and at most `blocks`. The queue must not be empty. */
cx_task cx_tasks_pop(cx_tasks *tasks, uint64_t blocks);

/* Each takes up to `blocks` from the front of a queue. */
void cx_tasks_drop(cx_tasks *tasks, uint64_t blocks);
cx_status cx_tasks_move(cx_tasks *from, uint64_t blocks, cx_tasks *to, cx_error *err);

#endif
