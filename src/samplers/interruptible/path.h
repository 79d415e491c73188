/* A reversal's path, in bounded memory however long it grows.
 *
 * The path is cut into stretches, of which one is held. Write the held stretch's number in base
 * `fan`: the first point of an earlier stretch is kept as a mark if counting down the lowest
 * nonzero digit, again and again, reaches its number. So there are fewer than `fan` marks for each
 * digit, and reading the whole path from its far end replays each step once for each digit. */
#ifndef CX_SAMPLERS_INTERRUPTIBLE_PATH_H
#define CX_SAMPLERS_INTERRUPTIBLE_PATH_H

#include "core/bytes.h"
#include "core/reversal.h"
#include "samplers/interruptible/pace.h"

typedef struct cx_path {
    const cx_reversal *reversal;
    uint64_t length; /* steps in a stretch */
    uint64_t fan;
    uint64_t stride; /* most steps to a call */

    uint64_t near, far;    /* the points at times -near .. -far are held */
    unsigned char *points; /* within `memory` */
    void *memory;
    unsigned char *marks;
    size_t mark_capacity;
} cx_path;

/* Holds a stretch of about `bytes`, and marks of a few times that. Free it also after a failure. */
cx_status cx_path_init(cx_path *path, const cx_reversal *reversal, size_t bytes, cx_error *err);
void cx_path_free(cx_path *path);

void cx_path_begin(cx_path *path, const cx_trial *trial, const void *start);

/* Walks or replays until step `step` is held: near < step <= far. After CX_STOPPED, call again. */
cx_status cx_path_seek(cx_path *path, const cx_trial *trial, uint64_t step, cx_pace *pace,
                       cx_error *err);

static inline void *cx_path_point(const cx_path *path, uint64_t time)
{
    return path->points + (time - path->near) * path->reversal->point_bytes;
}

void cx_path_save(const cx_path *path, cx_bytes *out);
cx_status cx_path_restore(cx_path *path, cx_reader *in, cx_error *err);

#endif
