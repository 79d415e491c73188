/* All that a run accumulates about its samples, in memory that does not grow with their number.
 *
 * What a tally holds depends only on the set of replicas added: not on their order, nor on how they
 * were split between tallies that were then merged. Estimates therefore match bit for bit across
 * ranks, threads, restarts and shards. */
#ifndef CX_STATS_TALLY_H
#define CX_STATS_TALLY_H

#include "core/bytes.h"
#include "core/model.h"
#include "stats/histogram.h"
#include "stats/marginals.h"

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

/* `censored` may be NULL if none is, and `total_steps` if it is not wanted. Adding takes a few
 * nanoseconds for each value that repeats within the call, and about a hundred for one that does
 * not. An observable that is not finite is CX_FAILED. After a failure, clear or free the tally. */
cx_status cx_tally_add(cx_tally *tally, const cx_rows *rows, cx_error *err);

/* Tallies of different models or options are CX_BAD_INPUT. */
cx_status cx_tally_merge(cx_tally *into, const cx_tally *from, cx_error *err);

/* Replicas added, censored ones too; and the censored ones alone. */
uint64_t cx_tally_count(const cx_tally *tally);
uint64_t cx_tally_censored(const cx_tally *tally);

const cx_tally_options *cx_tally_options_of(const cx_tally *tally);

/* The model's observables, as the tally keeps them. */
size_t cx_tally_observable_count(const cx_tally *tally);
const cx_observable *cx_tally_observable(const cx_tally *tally, size_t index);

/* Whether replicas were censored by a method for which that biases the rest. */
bool cx_tally_biased(const cx_tally *tally);

/* Of the finished replicas. An observable of -1 is the running time. */
const cx_histogram *cx_tally_histogram(const cx_tally *tally, long observable);
const cx_marginals *cx_tally_marginals(const cx_tally *tally);

/* The saved form is a list of 64-bit words, laid out in docs/result-format.md. It is
 * self-contained: loading needs no model. A damaged one is CX_BAD_INPUT. */
void cx_tally_save(const cx_tally *tally, cx_bytes *out);
cx_status cx_tally_load(cx_reader *in, cx_tally **out, cx_error *err);

#endif
