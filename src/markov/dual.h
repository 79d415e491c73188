/* Siegmund and strong stationary duals (Lorek and Markowski 2017, Theorem 4.1, Remark 4.2 and
 * section 6).
 *
 * With CX_DOWN a dual state j stands for the states at or below it, its cone; the dual needs
 * Moebius-down monotonicity and ends at the maximum. With CX_UP all is mirrored. */
#ifndef CX_MARKOV_DUAL_H
#define CX_MARKOV_DUAL_H

#include "markov/solve.h"
#include "markov/verdict.h"

/* Z(j, i) = sum over e of mu(i, e) P(e, cone of j), so that P^n(i, cone of j) is the probability
 * that Z, from j, is after n steps at a state whose cone holds i. The result has one more state,
 * the last, which stands for the empty set and takes what the rows lack. CX_UNSUPPORTED, with the
 * witness, unless the chain is Moebius monotone. */
cx_status cx_dual_siegmund(const cx_chain *chain, const cx_order *order, cx_direction direction,
                           double tolerance, cx_chain **out, cx_error *err);

/* The link is Lambda(j, x) = pi(x) / H(j) for x in the cone of j, where H(j) = pi(cone of j). */
typedef struct cx_dual {
    const cx_order *order;    /* the caller's */
    const cx_stationary *law; /* the caller's */
    cx_direction direction;
    uint32_t size, absorbing;
    cx_chain *chain; /* P*, exact if the reversal and the law are */
    cx_scaled *mass; /* H */
    mpq_t *exact_mass;

    /* For each entry (i, j) of `chain`, P*(i, j) H(i) / H(j), which does not underflow. When the
     * chain moves to x, Algorithm 4 draws the dual's move from i in proportion to these, among the
     * j whose cone holds x. */
    double *weight;
} cx_dual;

/* From the time reversal of the chain. CX_UNSUPPORTED, with the witness, unless the reversal is
 * Moebius monotone and the order has the end that absorbs. */
cx_status cx_dual_new(const cx_chain *reversal, const cx_stationary *law, const cx_order *order,
                      cx_direction direction, double tolerance, cx_dual **out, cx_error *err);
void cx_dual_free(cx_dual *dual);

/* Lambda(j, x), rounded. */
double cx_dual_link(const cx_dual *dual, uint32_t j, uint32_t x);

/* The dual's start for the chain's start `nu`, both with one probability for each state. It is
 * CX_UNSUPPORTED unless nu / pi is Moebius monotone, to within 1e-12. Of the single states, just
 * the minimal ones (maximal for CX_UP) are, and the dual then starts there too. */
cx_status cx_dual_start(const cx_dual *dual, const double *nu, double *out, cx_error *err);

#endif
