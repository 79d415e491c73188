/* A signed sum of rows of the chain, such as the difference of two, and its sums over sets.
 *
 * Every monotonicity but the realizable one says that such sums are not negative. They are taken
 * on machine words: each integer is cut into `width` digits with room to spare, the digits are
 * summed apart, and carries are settled only to read a sign. One thread uses a mixture. */
#ifndef CX_MARKOV_MONOTONE_MIXTURE_H
#define CX_MARKOV_MONOTONE_MIXTURE_H

#include "markov/monotone/question.h"

#include <float.h>

typedef struct cx_mixture {
    const cx_question *question;
    mpz_t *value; /* for each state, over `scale` */
    mpz_t scale, scratch;
    uint32_t *support, count; /* the states whose value is not 0 */
    bool *listed;
    double noise; /* what rounding of the rows can leave where the sum should be 0 */

    uint32_t *row; /* room for a row of the Moebius function, and free for callers in between */
    int64_t *coefficient;

    int bits; /* of a digit */
    size_t width;
    double digit_share, top_unit; /* 2^-bits, and what 1 in the top digit stands for */
} cx_mixture;

/* Clear the mixture also after a failure. */
cx_status cx_mixture_init(cx_mixture *mixture, const cx_question *question, cx_error *err);
void cx_mixture_clear(cx_mixture *mixture);

/* Row `plus` less row `minus`. */
void cx_mixture_difference(cx_mixture *mixture, uint32_t plus, uint32_t minus);

/* The sum of mu(state, e) times row e, over the e in `direction` from the state. */
cx_status cx_mixture_mobius(cx_mixture *mixture, uint32_t state, cx_direction direction,
                            cx_error *err);

/* To build one from other terms: empty it, set `scale`, and add to what cx_mixture_at() returns. */
void cx_mixture_empty(cx_mixture *mixture);
mpz_ptr cx_mixture_at(cx_mixture *mixture, uint32_t state);

/* The sum over the given states. */
void cx_mixture_sum(const cx_mixture *mixture, const uint32_t *states, uint32_t count, mpq_t out);

/* Chooses `bits` and `width`. Then one value goes into digits, and a sum of digits comes back. */
void cx_mixture_cut(cx_mixture *mixture);
void cx_mixture_digits(cx_mixture *mixture, uint32_t state, int64_t *digits);
void cx_mixture_read(const cx_mixture *mixture, const int64_t *digits, mpq_t out);

/* How far a sum of digits is below 0. It is 0 only if the sum is not negative. */
static inline double cx_mixture_shortfall(const cx_mixture *mixture, const int64_t *digits)
{
    int64_t carry = 0, any = 0, mask = (INT64_C(1) << mixture->bits) - 1;
    double fraction = 0;
    for (size_t k = 0; k + 1 < mixture->width; k++) {
        carry -= digits[k];
        any |= carry & mask;
        fraction = (fraction + (double)(carry & mask)) * mixture->digit_share;
        carry >>= mixture->bits;
    }
    carry -= digits[mixture->width - 1];
    if (carry < 0 || (carry | any) == 0)
        return 0;
    double shortfall = ((double)carry + fraction) * mixture->top_unit;
    return shortfall > DBL_MIN ? shortfall : DBL_MIN;
}

#endif
