/* How the mean running time grows along the numeric keys of a sweep. */
#ifndef CX_STATS_GROWTH_H
#define CX_STATS_GROWTH_H

#include "stats/estimate.h"
#include "stats/power_law.h"

typedef struct cx_sweep_point {
    const char *const *values; /* a text for each key */
    cx_estimate time;
} cx_sweep_point;

/* A fit along one key, over the points that agree on all other keys. */
typedef struct cx_growth {
    size_t key;
    size_t point; /* the first of those points */
    cx_power_law law;
} cx_growth;

/* The number that a value stands for: itself, or for a list such as a lattice's sides their
 * geometric mean. NaN if it is neither. */
double cx_sweep_number(const char *value);

/* Fits every such line that has two usable points: uncensored, at a positive number. The caller
 * frees *fits. */
cx_status cx_growth_fit(const char *const *keys, size_t key_count, const cx_sweep_point *points,
                        size_t count, cx_growth **fits, size_t *fit_count, cx_error *err);

#endif
