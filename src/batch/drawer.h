/* One thread's means to draw blocks: a workspace and buffers for one point at a time. */
#ifndef CX_BATCH_DRAWER_H
#define CX_BATCH_DRAWER_H

#include "batch/job.h"
#include "batch/part.h"

/* The draws that earlier jobs left unfinished, in order of position. */
typedef struct cx_paused {
    const cx_folder *folder;
    uint64_t salt;
    cx_cursor *items;
    size_t count, capacity;
} cx_paused;

/* Start with `job`, `workers`, and in `request` the threads, poll and context. */
typedef struct cx_drawer {
    const cx_job *job;
    int workers; /* the drawers in this process */
    cx_request request;
    const cx_point *point;
    cx_workspace *workspace;
    cx_range range;
    cx_rows rows;
    double seconds; /* spent on this block, by all threads and jobs */
} cx_drawer;

void cx_drawer_free(cx_drawer *drawer);

/* Gets ready for replicas of one block, from where an earlier job left them if one did. */
cx_status cx_drawer_begin(cx_drawer *drawer, cx_range range, const cx_paused *paused,
                          cx_error *err);

/* Fills `rows`, observables too. After CX_STOPPED another call goes on. */
cx_status cx_drawer_draw(cx_drawer *drawer, cx_error *err);

/* The stopped draw as a record, or NULL with `err` set. */
cx_record *cx_drawer_save(const cx_drawer *drawer, cx_error *err);

#endif
