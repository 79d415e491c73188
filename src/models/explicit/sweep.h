/* The two ways in which paths.c moves a set that it has laid out in follower->now. Each returns
 * the number of items left there. */
#ifndef CX_MODELS_EXPLICIT_SWEEP_H
#define CX_MODELS_EXPLICIT_SWEEP_H

#include "models/explicit/paths.h"

/* Spans give way to ranks if a step cuts them into more parts than these, and one for each few
 * ranks. */
enum { CX_FREE_PARTS = 8, CX_RANKS_A_PART = 4 };

/* The items that `now` and `next` hold. */
static inline size_t cx_follower_room(const cx_step_table *table)
{
    return (size_t)table->size + 2 * (size_t)CX_FREE_PARTS;
}

/* Takes steps from *steps until there is none, or until spans no longer pay. Needs bands. */
size_t cx_sweep_spans(cx_follower *follower, size_t count, cx_noise *noise, uint64_t *steps);

size_t cx_sweep_ranks(cx_follower *follower, size_t count, cx_noise *noise, uint64_t steps,
                      int threads);

/* Paths that go through a burst of steps together, while their rows are cached. */
enum { CX_SWEEP_TILE = 1024 };

/* Moves 1 to CX_SWEEP_TILE paths, and `noise` with them. */
typedef void cx_tile_kernel(const cx_dynamics *dynamics, uint32_t *ranks, size_t count,
                            cx_noise *noise, uint64_t steps);
CX_KERNEL_DECLARE(cx_tile_kernel, cx_move_idle);

#endif
