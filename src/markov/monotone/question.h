/* A chain and an order, in the form in which every test of monotonicity takes them.
 *
 * Each row is held as integers over its own denominator, so no test rounds. A chain that is not
 * exact gives its doubles, over a power of two, and its tests let `tolerance` pass. */
#ifndef CX_MARKOV_MONOTONE_QUESTION_H
#define CX_MARKOV_MONOTONE_QUESTION_H

#include "markov/verdict.h"

typedef struct cx_question {
    const cx_chain *chain;
    const cx_order *order;
    bool exact;
    double tolerance;   /* 0 if exact */
    mpz_t *numerator;   /* for each entry */
    mpz_t *denominator; /* for each row: the sum of its numerators */
    cx_pair *covers;
    size_t cover_count;
} cx_question;

/* Clear the question also after a failure. */
cx_status cx_question_init(cx_question *question, const cx_chain *chain, const cx_order *order,
                           double tolerance, cx_error *err);
void cx_question_clear(cx_question *question);

/* The least common multiple of the denominators; false if it passes `max_limbs`. */
bool cx_question_denominator(const cx_question *question, size_t max_limbs, mpz_t out);

/* An entry of `row`, times such a multiple. */
void cx_question_entry(const cx_question *question, uint32_t row, size_t entry,
                       const mpz_t multiple, mpz_t out);

/* part / whole, which is 0 only if `part` is. */
double cx_share(const mpz_t part, const mpz_t whole);

#endif
