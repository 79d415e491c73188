/* Following a set of paths of one replica forwards, exactly, merging those that meet.
 *
 * Where the table has bands, a set starts as a few spans of neighbouring ranks, and a step costs
 * as much as it has spans. It turns into a list of ranks once that is cheaper. */
#ifndef CX_MODELS_EXPLICIT_PATHS_H
#define CX_MODELS_EXPLICIT_PATHS_H

#include "models/explicit/bands.h"
#include "models/explicit/noise.h"

/* The leading bits that are sure to leave a rank where it is: `count` values from `first`. */
typedef struct cx_idle {
    uint16_t first, count;
} cx_idle;

/* One for each rank, or NULL if the chain moves too often for them to help. The caller frees *out.
 * Sets *idleness to the mean share of the leads that they cover. */
cx_status cx_idle_find(const cx_step_table *table, cx_idle **out, double *idleness, cx_error *err);

/* How the words move the states. It owns nothing. */
typedef struct cx_dynamics {
    const cx_step_table *table;
    cx_isa isa;
    bool scatters; /* in half of the steps each state moves on its own; see meeting.c */

    /* Each is NULL if the table lacks that structure, or if the rule scatters. */
    const cx_bands *bands;
    const cx_idle *idle;
    double idleness;
} cx_dynamics;

/* Start from {0}; release `items` with free(). */
typedef struct cx_paths {
    uint32_t *items; /* distinct ranks, or the ends of rising spans that do not touch */
    size_t count, capacity;
    bool spans;
} cx_paths;

/* Room for following one set at a time: some 12 bytes a state, touched as needed. */
typedef struct cx_follower {
    cx_dynamics dynamics;
    uint32_t *now, *next;
    uint32_t *owner; /* for each rank, the last path that was seen there */
    double spent;    /* rough nanoseconds, counted */
} cx_follower;

/* Close the follower also after a failure. */
cx_status cx_follower_open(cx_follower *follower, const cx_dynamics *dynamics, cx_error *err);
void cx_follower_close(cx_follower *follower);

/* Makes the set the ranks within `ends` that the table does not skip, or the listed ranks. */
cx_status cx_paths_span(cx_paths *paths, const cx_step_table *table, cx_pair ends, cx_error *err);
cx_status cx_paths_list(cx_paths *paths, const uint32_t *ranks, size_t count, cx_error *err);

/* Moves the set by `steps` steps and `noise` with it. The set that results does not depend on the
 * number of threads, nor on how the steps are cut into calls. */
cx_status cx_paths_follow(cx_follower *follower, cx_paths *paths, cx_noise *noise, uint64_t steps,
                          int threads, cx_error *err);

/* The least and the greatest rank in the set. */
cx_pair cx_paths_hull(const cx_paths *paths);

void cx_paths_save(const cx_paths *paths, cx_bytes *out);
cx_status cx_paths_restore(cx_paths *paths, uint32_t size, cx_reader *in, cx_error *err);

#endif
