/* What a tally keeps of one quantity: an observable, or the running time. */
#ifndef CX_STATS_COLUMN_H
#define CX_STATS_COLUMN_H

#include "core/model.h"
#include "stats/histogram.h"
#include "stats/moments.h"

typedef struct cx_column {
    cx_observable observable; /* its name is owned */
    cx_moments moments;
    cx_moments pairs; /* of the means of antithetic pairs */
    cx_histogram histogram;
} cx_column;

enum { CX_COUNTER_BITS = 10, CX_COUNTER_SLOTS = 1 << CX_COUNTER_BITS };

/* Exact sums are slow, and the models that are cheap to sample repeat few values, so equal values
 * are first counted in this hash table. Start from {0}; every call leaves it empty. */
typedef struct cx_counter {
    struct {
        uint64_t bits, count;
    } slots[CX_COUNTER_SLOTS];
    uint16_t used[CX_COUNTER_SLOTS / 4];
} cx_counter;

/* Keeps powers up to `order` and at most `bins` bins. The name is copied. */
cx_status cx_column_init(cx_column *column, const cx_observable *observable, int order, size_t bins,
                         cx_error *err);
/* Accepts a column that is all zero bytes. */
void cx_column_free(cx_column *column);
void cx_column_clear(cx_column *column);

/* A value that is not finite is CX_FAILED. */
cx_status cx_column_add(cx_column *column, cx_counter *counter, const double *values, size_t count,
                        cx_error *err);
cx_status cx_column_add_pairs(cx_column *column, cx_counter *counter, const double *means,
                              size_t count, cx_error *err);

bool cx_column_matches(const cx_column *a, const cx_column *b);
cx_status cx_column_merge(cx_column *into, const cx_column *from, cx_error *err);

/* Loading fills a zeroed column, and reports damage through the reader. */
void cx_column_save(const cx_column *column, cx_bytes *out);
cx_status cx_column_load(cx_column *column, cx_reader *in, cx_error *err);

#endif
