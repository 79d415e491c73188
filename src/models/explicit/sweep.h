/* The two ways in which paths.c moves a set that it has laid out in follower->now. Each returns
 * the number of items left there. */
#ifndef CX_MODELS_EXPLICIT_SWEEP_H
#define CX_MODELS_EXPLICIT_SWEEP_H

#include "models/explicit/paths.h"

/* The items that `now` and `next` hold. */
static inline size_t cx_follower_room(const cx_table *table)
{
    return (size_t)table->size + 2 * CX_KERNEL_BANDS;
}

/* Takes steps from *steps until there is none, or until spans no longer pay. Needs bands. */
size_t cx_sweep_spans(cx_follower *follower, size_t count, cx_noise *noise, uint64_t *steps);

size_t cx_sweep_ranks(cx_follower *follower, size_t count, cx_noise *noise, uint64_t steps,
                      int threads);

#endif
