/* All that a run accumulates about its samples, in memory that does not grow with their number.
 *
 * What a tally holds depends only on the set of replicas added: not on their order, nor on how they
 * were split between tallies that were then merged. Estimates therefore match bit for bit across
 * ranks, threads, restarts and shards. */
#ifndef CX_STATS_TALLY_H
#define CX_STATS_TALLY_H

#include "core/bytes.h"
#include "core/model.h"

typedef struct cx_tally cx_tally;

typedef struct cx_tally_options {
    bool antithetic;      /* replicas 2k and 2k + 1 are a pair, and are added in the same call */
    bool interruptible;   /* censoring adds no bias */
    long only_observable; /* the one observable that is exact, or -1 if the states are */
    uint64_t max_steps;
} cx_tally_options;

/* Consecutive replicas. Observable k of replica first + i is values[k * count + i]. */
typedef struct cx_rows {
    uint64_t first;
    size_t count;
    cx_draws draws;
    double *values;
} cx_rows;

/* The tally copies what it needs of the model. */
cx_status cx_tally_new(const cx_model *model, const cx_tally_options *options, cx_tally **out,
                       cx_error *err);
void cx_tally_free(cx_tally *tally);
void cx_tally_clear(cx_tally *tally);

cx_status cx_tally_add(cx_tally *tally, const cx_rows *rows, cx_error *err);
cx_status cx_tally_merge(cx_tally *into, const cx_tally *from, cx_error *err);

/* Replicas added, censored ones too; and the censored ones alone. */
uint64_t cx_tally_count(const cx_tally *tally);
uint64_t cx_tally_censored(const cx_tally *tally);

/* The saved form is self-contained: loading needs no model. */
void cx_tally_save(const cx_tally *tally, cx_bytes *out);
cx_status cx_tally_load(cx_reader *in, cx_tally **out, cx_error *err);

#endif
