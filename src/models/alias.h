/* Walker's alias method: one word picks one of many outcomes in constant time. */
#ifndef CX_MODELS_ALIAS_H
#define CX_MODELS_ALIAS_H

#include "core/error.h"

#include <stddef.h>
#include <stdint.h>

/* A word's top bits pick a column. A word below its `threshold` picks the column's own number. */
typedef struct cx_alias_column {
    uint64_t threshold;
    uint32_t other;
} cx_alias_column;

typedef struct cx_alias {
    cx_alias_column *columns; /* release with free(), also after a failure */
    unsigned shift;
} cx_alias;

/* For up to 2^31 finite weights, none negative and not all 0. Each outcome's probability is met to
 * within 2^-60, and a weight of 0 is never picked. */
cx_status cx_alias_init(cx_alias *alias, const double *weights, size_t count, cx_error *err);

static inline uint32_t cx_alias_pick(cx_alias alias, uint64_t word)
{
    uint32_t own = (uint32_t)(word >> alias.shift);
    cx_alias_column column = alias.columns[own];
    /* A mask, since a branch here could not be predicted. */
    return column.other ^ ((own ^ column.other) & -(uint32_t)(word < column.threshold));
}

#endif
