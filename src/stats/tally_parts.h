/* The inside of a tally, for src/stats alone. */
#ifndef CX_STATS_TALLY_PARTS_H
#define CX_STATS_TALLY_PARTS_H

#include "stats/column.h"
#include "stats/tally.h"

struct cx_tally {
    cx_tally_options options;
    double beta; /* these two are the model's */
    uint64_t sites;
    uint64_t count, censored;
    uint64_t steps_low, steps_high; /* the halves of the sum of total_steps */
    size_t observable_count;
    cx_column *columns; /* the observables, then the running time; of finished replicas only */
    cx_marginals marginals;
};

static inline const cx_column *cx_tally_times(const cx_tally *tally)
{
    return &tally->columns[tally->observable_count];
}

static inline bool cx_tally_keeps(const cx_tally *tally, size_t observable)
{
    return tally->options.only_observable < 0 ||
           (size_t)tally->options.only_observable == observable;
}

#endif
