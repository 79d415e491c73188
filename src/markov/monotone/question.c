#include "markov/monotone/question.h"

#include "core/memory.h"
#include "markov/rational.h"

#include <float.h>
#include <stdlib.h>

static void take_rationals(cx_question *question, uint32_t row)
{
    const cx_chain *chain = question->chain;
    mpz_ptr denominator = question->denominator[row];
    mpz_set_ui(denominator, 1);
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++)
        mpz_lcm(denominator, denominator, mpq_denref(chain->exact[k]));
    for (size_t k = chain->row_start[row]; k < chain->row_start[row + 1]; k++) {
        mpz_divexact(question->numerator[k], denominator, mpq_denref(chain->exact[k]));
        mpz_mul(question->numerator[k], question->numerator[k], mpq_numref(chain->exact[k]));
    }
}

/* The largest entry takes what the doubles lack of 1, or gives what they have over. */
static void take_doubles(cx_question *question, uint32_t row)
{
    const cx_chain *chain = question->chain;
    size_t begin = chain->row_start[row], end = chain->row_start[row + 1], largest = begin;
    int least = 0, exponent;
    for (size_t k = begin; k < end; k++) {
        frexp(chain->value[k], &exponent);
        least = CX_MIN(least, exponent);
        largest = chain->value[k] > chain->value[largest] ? k : largest;
    }
    mpz_setbit(question->denominator[row], (mp_bitcnt_t)(DBL_MANT_DIG - least));
    mpz_set(question->numerator[largest], question->denominator[row]);
    for (size_t k = begin; k < end; k++) {
        if (k == largest)
            continue;
        mpz_ptr numerator = question->numerator[k];
        mpz_set_d(numerator, ldexp(frexp(chain->value[k], &exponent), DBL_MANT_DIG));
        mpz_mul_2exp(numerator, numerator, (mp_bitcnt_t)(exponent - least));
        mpz_sub(question->numerator[largest], question->numerator[largest], numerator);
    }
}

cx_status cx_question_init(cx_question *question, const cx_chain *chain, const cx_order *order,
                           double tolerance, cx_error *err)
{
    bool exact = cx_chain_is_exact(chain);
    *question = (cx_question){
        .chain = chain, .order = order, .exact = exact, .tolerance = exact ? 0 : tolerance};
    if (order->size != chain->size)
        return cx_fail(err, CX_BAD_INPUT, "the order has %u states, and the chain %u", order->size,
                       chain->size);
    question->numerator = cx_integers_new(cx_chain_entries(chain), err);
    question->denominator = cx_integers_new(chain->size, err);
    if (!question->numerator || !question->denominator)
        return CX_NO_MEMORY;
    for (uint32_t row = 0; row < chain->size; row++) {
        if (exact)
            take_rationals(question, row);
        else
            take_doubles(question, row);
    }
    return cx_order_cover_pairs(order, &question->covers, &question->cover_count, err);
}

void cx_question_clear(cx_question *question)
{
    if (!question->chain)
        return;
    cx_integers_free(question->numerator, cx_chain_entries(question->chain));
    cx_integers_free(question->denominator, question->chain->size);
    free(question->covers);
    *question = (cx_question){0};
}

bool cx_question_denominator(const cx_question *question, size_t max_limbs, mpz_t out)
{
    mpz_set_ui(out, 1);
    for (uint32_t row = 0; row < question->chain->size && mpz_size(out) <= max_limbs; row++)
        mpz_lcm(out, out, question->denominator[row]);
    return mpz_size(out) <= max_limbs;
}

void cx_question_entry(const cx_question *question, uint32_t row, size_t entry,
                       const mpz_t multiple, mpz_t out)
{
    mpz_divexact(out, multiple, question->denominator[row]);
    mpz_mul(out, out, question->numerator[entry]);
}

double cx_share(const mpz_t part, const mpz_t whole)
{
    if (mpz_sgn(part) == 0)
        return 0;
    long above, below;
    double ratio = mpz_get_d_2exp(&above, part) / mpz_get_d_2exp(&below, whole);
    return copysign(fmax(fabs(scalbln(ratio, above - below)), DBL_MIN), ratio);
}
