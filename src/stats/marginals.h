/* How often each site of the state took each value. A state that is one index is one site, so its
 * marginal is the frequency of each state. */
#ifndef CX_STATS_MARGINALS_H
#define CX_STATS_MARGINALS_H

#include "core/bytes.h"
#include "core/model.h"

/* Marginals are not kept past this many values of a single site, or this many sites times values.
 * Those of a larger lattice would cost more time and room than a few of its samples do. */
enum { CX_MAX_FREQUENCIES = 1 << 21, CX_MAX_MARGINAL_CELLS = 1 << 17 };

typedef struct cx_marginals {
    cx_element element;
    size_t sites, values; /* both 0 if marginals are not kept */
    int32_t low, stride;  /* value number v is low + v * stride; the stride is 1, or 2 for spins */
    uint64_t *counts;     /* of value v at site s: counts[s * values + v] */
} cx_marginals;

/* Release `counts` with free(). */
cx_status cx_marginals_init(cx_marginals *marginals, const cx_model *model, cx_error *err);

/* None of the states is censored. */
cx_status cx_marginals_add(cx_marginals *marginals, const void *states, size_t count,
                           cx_error *err);

/* Loading reports damage through the reader. */
void cx_marginals_save(const cx_marginals *marginals, cx_bytes *out);
cx_status cx_marginals_load(cx_marginals *marginals, cx_reader *in, cx_error *err);

#endif
