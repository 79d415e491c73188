/* An explicit chain: a sparse transition matrix with the names and rewards that came with it. */
#ifndef CX_MARKOV_CHAIN_H
#define CX_MARKOV_CHAIN_H

#include "core/error.h"

#include <gmp.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

typedef struct cx_reward {
    char *name;
    double *values; /* one for each state */
} cx_reward;

/* Row i is entries row_start[i] .. row_start[i + 1] - 1, by rising column. Each value is positive
 * and each row sums to 1, to within rounding of doubles. The chain owns all its arrays. */
typedef struct cx_chain {
    uint32_t size;
    size_t *row_start;
    uint32_t *column;
    double *value;

    /* NULL, or the entries as rationals whose rows sum to exactly 1. `rounding` is 0 if they are
     * the numbers as written; otherwise rows were rescaled or digits look rounded, and it bounds
     * how far an entry may be from what its author meant. */
    mpq_t *exact;
    double rounding;

    double rate;   /* of the uniformization, P = I + Q / rate; 0 in discrete time */
    char **labels; /* NULL, or one for each state */
    cx_reward *rewards;
    size_t reward_count;
} cx_chain;

/* A chain with zeroed room for `entries` entries, and rationals set to 0 if `exact`. The caller
 * fills it; row_start[size] must end as `entries`, or less if not `exact`. */
cx_status cx_chain_new(uint32_t size, size_t entries, bool exact, cx_chain **out, cx_error *err);

/* From a row-major matrix of probabilities, which is trusted to be stochastic. */
cx_status cx_chain_from_dense(uint32_t size, const double *matrix, cx_chain **out, cx_error *err);

void cx_chain_free(cx_chain *chain);

static inline size_t cx_chain_entries(const cx_chain *chain)
{
    return chain->row_start[chain->size];
}

/* The position of entry (from, to), or SIZE_MAX if it is zero. Costs a binary search. */
size_t cx_chain_find(const cx_chain *chain, uint32_t from, uint32_t to);

/* P(from, to). */
double cx_chain_at(const cx_chain *chain, uint32_t from, uint32_t to);

/* Appends a reward, copying the name and taking over `values`, also on failure. */
cx_status cx_chain_add_reward(cx_chain *chain, const char *name, double *values, cx_error *err);

#endif
