/* Kernels that move two ranks for each of many replicas: two paths, or the ends of an envelope. */
#ifndef CX_MODELS_EXPLICIT_PAIRS_H
#define CX_MODELS_EXPLICIT_PAIRS_H

#include "core/isa.h"
#include "models/explicit/bands.h"
#include "models/explicit/ranges.h"

/* Lanes that the band kernel and the table kernel move together. */
enum { CX_BAND_LANES = 64, CX_TABLE_LANES = 8 };

/* The arrays hold whole groups of CX_BAND_LANES, with valid ranks also past `count`. */
typedef struct cx_pairs {
    size_t count;
    uint64_t *state, *increment; /* each lane's stream, at time 0 */
    uint64_t *mirror;
    bool mirrored; /* some mirror may be other than 0 */
    uint32_t *low, *high;
} cx_pairs;

/* A place where some event takes a rank lower than it takes the rank before. Within a band none
 * does, so the image of an interval has its ends among the images of its own ends and of these. */
typedef struct cx_descent {
    uint32_t rank;
    uint32_t before[CX_KERNEL_EVENTS], after[CX_KERNEL_EVENTS]; /* images of rank - 1 and rank */
} cx_descent;

typedef struct cx_pair_rule {
    const cx_table *table;

    /* For the band kernel. With descents the pairs are envelopes. */
    const cx_bands *bands;
    cx_descent descents[CX_KERNEL_BANDS];
    uint32_t descent_count;

    /* For the table kernel: NULL, or what makes the pairs envelopes. */
    const cx_ranges *ranges;
} cx_pair_rule;

/* Moves all pairs by `steps` steps, from the time that `back` jumps to. */
typedef void cx_pair_kernel(const cx_pair_rule *rule, const cx_pairs *pairs, cx_jump back,
                            uint64_t steps);

CX_KERNEL_DECLARE(cx_pair_kernel, cx_move_by_bands);
CX_KERNEL_DECLARE(cx_pair_kernel, cx_move_by_table);

#endif
