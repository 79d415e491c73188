/* What the heat bath needs of a model whose sites are down or up: the log-odds that a site is up,
 * given all the others. They are
 *
 *     bias + per_frame * (its neighbours in the frame)
 *          + sum over its edges of weight * (per_edge + slope * [the neighbour is up]).
 *
 * Arithmetic is in long double. That meets probabilities to about 2^-62, and libm has only one
 * version of its long double routines, whatever the processor. */
#ifndef CX_MODELS_HEAT_BATH_LAW_H
#define CX_MODELS_HEAT_BATH_LAW_H

#include "models/sites.h"

#include <math.h>

/* Log-odds beyond this do not fit the kernels' single precision. */
#define CX_LARGEST_LOG_ODDS 1e30

typedef struct cx_spin_law {
    const cx_sites *sites;
    int8_t spins[2];     /* what a state holds for down and for up */
    long double bias;    /* at every site, unless there are `biases` */
    long double *biases; /* NULL, or one for each site; whoever holds the law frees it */
    long double per_frame, per_edge, slope;
} cx_spin_law;

static inline long double cx_spin_law_bias(const cx_spin_law *law, uint32_t site)
{
    return law->biases ? law->biases[site] : law->bias;
}

/* A site comes up if a uniform 64-bit word is below this. It is 0 for log-odds below -45. */
static inline uint64_t cx_spin_threshold(long double log_odds)
{
    uint64_t rarer = (uint64_t)(0x1p64L / (1 + expl(fabsl(log_odds))));
    if (log_odds < 0)
        return rarer;
    return rarer ? -rarer : UINT64_MAX;
}

#endif
