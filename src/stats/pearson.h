/* Pearson's chi-square test, with rare cells pooled. */
#ifndef CX_STATS_PEARSON_H
#define CX_STATS_PEARSON_H

#include "stats/verify.h"

typedef struct cx_cell {
    double probability;
    uint64_t seen;
} cx_cell;

/* Sorts cells from the rarest up, without regard to what was seen in them. */
cx_status cx_cells_sort(cx_cell *cells, size_t count, cx_error *err);

/* Pools neighbouring cells until each pool expects 20 samples. `group` samples count as one: 2 for
 * antithetic pairs, which makes the test conservative. With fewer than two pools, and nothing
 * impossible seen, `freedom` is 0 and the p-value 1. */
cx_fit_test cx_pearson_test(const cx_cell *cells, size_t count, double group);

#endif
