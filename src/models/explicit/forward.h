/* The coupling that follows states forwards from the start of a window, for all three methods.
 *
 * A lane starts as a pair of ranks: the two extreme paths of a monotone rule, or the ends of an
 * envelope that holds all paths (Busic, Gaujal and Vincent, 2008). If the pair has not closed
 * after `patience` steps, it splits into the set of ranks between its ends, which is followed
 * exactly. With no patience at all, that is the all-states sweep.
 *
 * A longer window starts earlier and so splits earlier; since the exact image of a set lies within
 * its envelope, it holds at each time a subset of what the shorter one holds. So if a window
 * coalesces, every longer one does. And since the sets coalesce (meeting.c), so does each lane. */
#ifndef CX_MODELS_EXPLICIT_FORWARD_H
#define CX_MODELS_EXPLICIT_FORWARD_H

#include "core/coupling.h"
#include "models/explicit/pairs.h"
#include "models/explicit/paths.h"

#define CX_NEVER_SPLIT UINT64_MAX

typedef struct cx_forward {
    cx_coupling base;
    cx_coupling_ops ops;
    cx_dynamics dynamics;
    cx_pair start;
    uint64_t patience;

    /* NULL, or the ranks that a lane with no patience starts from, instead of all. */
    uint32_t *extremes;
    size_t extreme_count;

    cx_pair_kernel *kernel;
    bool banded; /* the kernel is the band kernel */
    cx_pair_rule rule;

    /* Owned, as are the extremes and `own_table`; each may be NULL. */
    cx_bands *bands;
    cx_idle *idle;
    cx_range_index *ranges;
    cx_step_table *own_table;
} cx_forward;

/* A coupling that sweeps all states, until it is changed by the functions below. `ordered` says
 * that ranks bound states in the model's order. */
cx_status cx_forward_new(const cx_step_table *table, bool ordered, cx_forward **out, cx_error *err);

/* Follows the paths from the two ends of `start`, which must bound all others. */
void cx_forward_use_paths(cx_forward *forward);

/* Follows envelopes. The caller then sets `patience`. */
cx_status cx_forward_use_envelopes(cx_forward *forward, cx_error *err);

/* Sizes the lanes and the first window for when all lanes split. */
void cx_forward_expect_sets(cx_forward *forward);

/* The operations on lanes; `free` is left NULL. */
extern const cx_coupling_ops cx_forward_lane_ops;

#endif
