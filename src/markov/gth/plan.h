/* The shape of a sparse GTH elimination, and the elimination itself in three kinds of number.
 *
 * GTH needs no pivoting, so the order is chosen for fill alone, on the pattern of P + P^T. Both
 * triangular factors then have one pattern. States are called by their place in that order. */
#ifndef CX_MARKOV_GTH_PLAN_H
#define CX_MARKOV_GTH_PLAN_H

#include "markov/chain.h"
#include "markov/scaled.h"

typedef struct cx_plan {
    const cx_chain *chain;
    uint32_t size;      /* the states of the closed class */
    uint32_t *state_at; /* for each place */
    uint32_t *place;    /* for each state of the class */
    bool banded;        /* the states keep their own order */

    size_t *neighbour_start; /* for each state, those it moves to or comes from */
    uint32_t *neighbour;
    uint32_t *parent; /* the elimination tree */
    size_t *start;    /* for each place, the later places in its row of the upper factor */
    uint32_t *later;
} cx_plan;

/* For a chain with one closed class. More than `max_fill` entries in a factor are CX_NO_MEMORY.
 * Clear the plan also after a failure. */
cx_status cx_plan_make(const cx_chain *chain, size_t max_fill, cx_plan *plan, cx_error *err);
void cx_plan_clear(cx_plan *plan);

/* The places before `first` whose elimination changes rows first .. end - 1, each before those
 * that depend on it. They fill `stack` from the returned index to plan->size. `mark` holds a
 * number for each place, zeroed before the first call; `first` rises from call to call. */
uint32_t cx_plan_reach(const cx_plan *plan, uint32_t first, uint32_t end, uint32_t *mark,
                       uint32_t *stack);

/* Each fills zeroed `weights`, one for each state, in proportion to pi. It sets *done to false if
 * doubles underflow, or if rationals grow too costly. */
cx_status cx_gth_double(const cx_plan *plan, cx_scaled *weights, bool *done, cx_error *err);
cx_status cx_gth_scaled(const cx_plan *plan, cx_scaled *weights, bool *done, cx_error *err);
cx_status cx_gth_exact(const cx_plan *plan, mpq_t *weights, bool *done, cx_error *err);

#endif
