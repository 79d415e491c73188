/* The sums of a mixture over the cone of every state: its zeta transform.
 *
 * On a product the sum changes only at coordinates that the mixture uses. The fast transform runs
 * on the smaller grid of those, so a sparse row costs little however large the grid is. Each cell
 * of that grid stands for a box of states. On any other order each state is a cell. */
#ifndef CX_MARKOV_MONOTONE_CONE_SUMS_H
#define CX_MARKOV_MONOTONE_CONE_SUMS_H

#include "markov/monotone/mixture.h"

/* Start from {0}. Coordinates count from the end that the cones point to. */
typedef struct cx_cone_sums {
    const cx_order *order;
    cx_direction direction;
    size_t cells, capacity;
    int64_t *digits; /* mixture->width for each cell */

    uint32_t used_count[CX_MAX_AXES];
    uint32_t *used[CX_MAX_AXES]; /* the coordinates in use, rising */
    uint32_t *slot[CX_MAX_AXES]; /* for each coordinate, 0 or 1 + its index among them */
} cx_cone_sums;

cx_status cx_cone_sums_take(cx_cone_sums *sums, cx_mixture *mixture, cx_direction direction,
                            cx_error *err);
void cx_cone_sums_clear(cx_cone_sums *sums);

/* Lists a cell's states, given room for all states, and returns their number. The sum is 0 at
 * states that are in no cell. */
uint32_t cx_cone_sums_states(const cx_cone_sums *sums, size_t cell, uint32_t *states);

#endif
