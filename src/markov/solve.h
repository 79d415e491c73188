/* The stationary distribution by linear algebra, and the time reversal that follows from it. */
#ifndef CX_MARKOV_SOLVE_H
#define CX_MARKOV_SOLVE_H

#include "markov/chain.h"
#include "markov/scaled.h"

typedef struct cx_stationary {
    uint32_t size;
    uint32_t transient; /* how many states are; they have probability 0 */
    double *pi;         /* may underflow to 0 */
    cx_scaled *scaled;  /* the same, and never does */
    mpq_t *exact;       /* NULL, or the same as rationals */

    double residual;      /* the largest |(pi P)(j) / pi(j) - 1| */
    const char *ordering; /* of the elimination: "banded" or "minimum degree" */
    size_t fill;          /* entries in one triangular factor */
} cx_stationary;

/* By the elimination of Grassmann, Taksar and Heyman, which never subtracts, so that the smallest
 * probabilities are as accurate as the largest. Several closed classes are CX_BAD_INPUT, a poor
 * residual is CX_FAILED, and factors that cannot fit are CX_NO_MEMORY. */
cx_status cx_solve(const cx_chain *chain, cx_stationary **out, cx_error *err);

/* Samplers reverse larger chains in doubles, since rationals would take seconds. */
enum { CX_MOST_RATIONAL_STATES = 64 };

/* Sets law->exact if the chain is exact as written and a second or two of work suffices. */
cx_status cx_solve_exact(const cx_chain *chain, cx_stationary *law, cx_error *err);

void cx_stationary_free(cx_stationary *law);

/* The time reversal, pi(j) P(j, i) / pi(i), with the chain's labels. It is exact if law->exact is
 * set, or if the chain is exact and plainly reversible. Transient states are CX_UNSUPPORTED. */
cx_status cx_chain_reverse(const cx_chain *chain, const cx_stationary *law, cx_chain **out,
                           cx_error *err);

#endif
