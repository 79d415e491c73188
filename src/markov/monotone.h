/* The six monotonicities of Lorek and Markowski 2017, section 3. */
#ifndef CX_MARKOV_MONOTONE_H
#define CX_MARKOV_MONOTONE_H

#include "markov/verdict.h"

typedef enum cx_property {
    CX_WEAK_UP,
    CX_WEAK_DOWN,
    CX_MOBIUS_UP,
    CX_MOBIUS_DOWN,
    CX_STOCHASTIC,
    CX_REALIZABLE,
    CX_PROPERTIES
} cx_property;

/* "weak_up" and so on. */
const char *cx_property_key(cx_property property);

typedef enum cx_stochastic_by { CX_BY_CHEAPER, CX_BY_UPSETS, CX_BY_FLOWS } cx_stochastic_by;

/* {0} asks for everything, with the defaults. */
typedef struct cx_monotone_options {
    unsigned wanted;  /* bits 1 << property; the others may stay undecided */
    double tolerance; /* default: cx_monotone_tolerance() */
    double effort;    /* for realizability, as a multiple of the default */
    cx_stochastic_by stochastic_by;
} cx_monotone_options;

typedef struct cx_monotonicity {
    cx_verdict verdict[CX_PROPERTIES];
    double seconds[CX_PROPERTIES];
    double tolerance; /* 0 if the verdicts are exact */
} cx_monotonicity;

/* What the rounding of the entries can add up to in the difference of two rows. */
double cx_rounding_reach(const cx_chain *chain);

/* The same, kept between 1e-12 and 1e-4; 0 if the chain is exact. */
double cx_monotone_tolerance(const cx_chain *chain);

/* Makes a chain exact whose digits look rounded, if they are decimals whose rows sum to exactly 1.
 * Returns what cx_rounding_reach() was: a smaller violation may not have been meant. */
double cx_chain_trust_digits(cx_chain *chain);

/* Uses OpenMP's threads; the result does not depend on their number. `options` may be NULL.
 * Clear `out` also after a failure. */
cx_status cx_monotone_check(const cx_chain *chain, const cx_order *order,
                            const cx_monotone_options *options, cx_monotonicity *out,
                            cx_error *err);
void cx_monotonicity_clear(cx_monotonicity *monotonicity);

/* CX_UNSUPPORTED unless the property holds, with the message "SUBJECT is not PROPERTY: WITNESS".
 * `subject` is "the chain" or "the time reversal". */
cx_status cx_monotone_require(const cx_chain *chain, const cx_order *order, cx_property property,
                              double tolerance, const char *subject, cx_error *err);

#endif
