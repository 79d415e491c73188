/* Kernels that move two ranks for each of many replicas: two paths, or the ends of an envelope. */
#ifndef CX_MODELS_EXPLICIT_PAIRS_H
#define CX_MODELS_EXPLICIT_PAIRS_H

#include "models/explicit/folded.h"
#include "models/explicit/noise.h"
#include "models/explicit/ranges.h"

/* Lanes that the band kernel and the table kernel move together. */
enum { CX_BAND_LANES = 128, CX_TABLE_LANES = 8 };

/* The arrays hold whole groups of CX_BAND_LANES. */
typedef struct cx_pairs {
    size_t count;
    cx_streams streams;
    uint32_t *low, *high;
} cx_pairs;

/* Zeroed pairs. Close them also after a failure. */
cx_status cx_pairs_open(cx_pairs *pairs, size_t capacity, cx_error *err);
void cx_pairs_close(cx_pairs *pairs);

typedef struct cx_pair_rule {
    const cx_step_table *table;
    cx_folded folded;             /* for the band kernel; with descents the pairs are envelopes */
    const cx_range_index *ranges; /* for the table kernel; unless it is NULL they are envelopes */
} cx_pair_rule;

/* Moves all pairs by `steps` steps, from time -from. */
typedef void cx_pair_kernel(const cx_pair_rule *rule, const cx_pairs *pairs, uint64_t from,
                            uint64_t steps);

CX_KERNEL_DECLARE(cx_pair_kernel, cx_move_by_bands);
CX_KERNEL_DECLARE(cx_pair_kernel, cx_move_by_table);

#endif
