#include "models/explicit/sweep.h"

#include <stdlib.h>

/* The mean probability of staying put from which it pays to look for the paths that move. */
#define LEAST_IDLENESS 0.7

/* The longest run of leads all of whose words keep the rank where it is. */
static cx_idle find_idle(const cx_step_table *table, uint32_t rank)
{
    const uint64_t fine = (UINT64_C(1) << CX_FINE_BITS) - 1;
    cx_idle best = {0, 0};
    uint64_t first = 0;
    for (uint32_t k = table->row_start[rank]; k < table->row_start[rank + 1]; k++) {
        uint64_t last = table->pieces[k].last,
                 end = (last >> CX_FINE_BITS) + ((last & fine) == fine);
        if (table->pieces[k].target == rank && end > first + best.count)
            best = (cx_idle){(uint16_t)first, (uint16_t)CX_MIN(end - first, UINT16_MAX)};
        first = (last >> CX_FINE_BITS) + 1;
    }
    return best;
}

cx_status cx_idle_find(const cx_step_table *table, cx_idle **out, double *idleness, cx_error *err)
{
    uint64_t leads = 0;
    for (uint32_t rank = 0; rank < table->size; rank++)
        leads += find_idle(table, rank).count;
    *idleness = (double)leads / UINT16_MAX / table->size;
    *out = NULL;
    if (*idleness < LEAST_IDLENESS)
        return CX_OK;
    *out = cx_alloc(table->size, sizeof **out, err);
    if (!*out)
        return CX_NO_MEMORY;
    for (uint32_t rank = 0; rank < table->size; rank++)
        (*out)[rank] = find_idle(table, rank);
    return CX_OK;
}
