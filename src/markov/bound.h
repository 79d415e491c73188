/* Monotone stochastic bounds in a total order, after Fourneau et al., "Perfect simulation and
 * monotone stochastic bounds" (2007). The stationary law of an upper bound dominates the chain's,
 * so it bounds the mean of every increasing reward; a lower bound is the mirror image. */
#ifndef CX_MARKOV_BOUND_H
#define CX_MARKOV_BOUND_H

#include "markov/chain.h"
#include "markov/order.h"
#include "markov/rule.h"

typedef enum cx_bound_algorithm {
    CX_BOUND_OPTIMAL, /* Algorithm 3: the closest monotone bound */
    CX_BOUND_IMSUB,   /* Algorithm 4: the same, but it keeps a way up and a way down */
    CX_BOUND_EVENTS   /* Algorithm 6, on the events of Algorithm 7 if there are no others */
} cx_bound_algorithm;

/* The names of the algorithms, ended by NULL. */
extern const char *const cx_bound_algorithms[];

#define CX_IMSUB_EPSILON 0.01

typedef struct cx_bound_options {
    cx_direction side; /* CX_UP for an upper bound */
    double epsilon;    /* 0 for the optimal bound; IMSUB's is between 0 and 1 */

    /* NULL, or for each rank its block: they start at 0 and rise by at most 1. */
    const uint32_t *block_of;
} cx_bound_options;

/* The bound's states are the chain's, or else the blocks; it has no labels, rewards or rationals.
 * Entries of up to 15 decimals are added exactly. Time and memory are proportional to the entries
 * of both chains, with a sort for each block. */
cx_status cx_chain_bound(const cx_chain *chain, const cx_order *order,
                         const cx_bound_options *options, cx_chain **out, cx_error *err);

/* Algorithm 6: each event of *rule becomes, in place, the closest monotone map on that side of it,
 * and *out is the chain that they run. If *rule is NULL, it is first made from the chain by
 * Algorithm 7; the caller frees it, also after a failure. */
cx_status cx_events_bound(const cx_chain *chain, const cx_order *order, cx_direction side,
                          cx_rule **rule, cx_chain **out, cx_error *err);

/* CX_BAD_INPUT for an order that is not total, as from the two functions above. */
cx_status cx_bound_require_total(const cx_order *order, cx_error *err);

/* Warns if the bound has transient states or several closed classes. */
cx_status cx_bound_warn_if_reducible(const cx_chain *chain, const cx_chain *bound,
                                     cx_bound_algorithm algorithm, cx_error *err);

#endif
