#include "markov/monotone/mixture.h"

#include "core/memory.h"
#include "markov/rational.h"

#include <stdlib.h>

_Static_assert(GMP_NUMB_BITS == 64 && sizeof(long) == 8, "digits are cut from 64-bit limbs");

cx_status cx_mixture_init(cx_mixture *mixture, const cx_question *question, cx_error *err)
{
    size_t size = question->chain->size;
    *mixture = (cx_mixture){.question = question,
                            .value = cx_integers_new(size, err),
                            .support = cx_alloc(size, sizeof(uint32_t), err),
                            .listed = cx_alloc(size, sizeof(bool), err),
                            .row = cx_alloc(size, sizeof(uint32_t), err),
                            .coefficient = cx_alloc(size, sizeof(int64_t), err)};
    mpz_inits(mixture->scale, mixture->scratch, NULL);
    bool whole = mixture->value && mixture->support && mixture->listed && mixture->row;
    return whole && mixture->coefficient ? CX_OK : CX_NO_MEMORY;
}

void cx_mixture_clear(cx_mixture *mixture)
{
    if (!mixture->question)
        return;
    cx_integers_free(mixture->value, mixture->question->chain->size);
    mpz_clears(mixture->scale, mixture->scratch, NULL);
    free(mixture->support);
    free(mixture->listed);
    free(mixture->row);
    free(mixture->coefficient);
    *mixture = (cx_mixture){0};
}

void cx_mixture_empty(cx_mixture *mixture)
{
    for (uint32_t k = 0; k < mixture->count; k++) {
        mpz_set_ui(mixture->value[mixture->support[k]], 0);
        mixture->listed[mixture->support[k]] = false;
    }
    mixture->count = 0;
    mixture->noise = 0;
}

mpz_ptr cx_mixture_at(cx_mixture *mixture, uint32_t state)
{
    if (!mixture->listed[state]) {
        mixture->listed[state] = true;
        mixture->support[mixture->count++] = state;
    }
    return mixture->value[state];
}

static void drop_zeros(cx_mixture *mixture)
{
    uint32_t kept = 0;
    for (uint32_t k = 0; k < mixture->count; k++) {
        uint32_t state = mixture->support[k];
        mixture->listed[state] = mpz_sgn(mixture->value[state]) != 0;
        if (mixture->listed[state])
            mixture->support[kept++] = state;
    }
    mixture->count = kept;
}

static void mix(cx_mixture *mixture, const uint32_t *rows, const int64_t *coefficients,
                uint32_t count)
{
    const cx_question *question = mixture->question;
    const cx_chain *chain = question->chain;
    cx_mixture_empty(mixture);
    mpz_set(mixture->scale, question->denominator[rows[0]]);
    for (uint32_t r = 1; r < count; r++)
        if (mpz_cmp(mixture->scale, question->denominator[rows[r]]) != 0)
            mpz_lcm(mixture->scale, mixture->scale, question->denominator[rows[r]]);
    for (uint32_t r = 0; r < count; r++) {
        mpz_divexact(mixture->scratch, mixture->scale, question->denominator[rows[r]]);
        mpz_mul_si(mixture->scratch, mixture->scratch, coefficients[r]);
        for (size_t k = chain->row_start[rows[r]]; k < chain->row_start[rows[r] + 1]; k++)
            mpz_addmul(cx_mixture_at(mixture, chain->column[k]), mixture->scratch,
                       question->numerator[k]);
        if (!question->exact)
            mixture->noise += 2 * DBL_EPSILON * fabs((double)coefficients[r]);
    }
    drop_zeros(mixture);
}

void cx_mixture_difference(cx_mixture *mixture, uint32_t plus, uint32_t minus)
{
    mix(mixture, (uint32_t[]){plus, minus}, (int64_t[]){1, -1}, 2);
}

cx_status cx_mixture_mobius(cx_mixture *mixture, uint32_t state, cx_direction direction,
                            cx_error *err)
{
    uint32_t count = cx_order_mobius_row(mixture->question->order, state, direction, mixture->row,
                                         mixture->coefficient);
    if (count == 0)
        return cx_fail(err, CX_UNSUPPORTED, "the order's Möbius function exceeds 2^63");
    mix(mixture, mixture->row, mixture->coefficient, count);
    return CX_OK;
}

void cx_mixture_sum(const cx_mixture *mixture, const uint32_t *states, uint32_t count, mpq_t out)
{
    mpz_set_ui(mpq_numref(out), 0);
    for (uint32_t k = 0; k < count; k++)
        mpz_add(mpq_numref(out), mpq_numref(out), mixture->value[states[k]]);
    mpz_set(mpq_denref(out), mixture->scale);
    mpq_canonicalize(out);
}

void cx_mixture_cut(cx_mixture *mixture)
{
    size_t longest = 1;
    for (uint32_t k = 0; k < mixture->count; k++)
        longest = CX_MAX(longest, mpz_sizeinbase(mixture->value[mixture->support[k]], 2));
    /* All the digits of one place sum to less than 2^62. */
    mixture->bits = __builtin_clzll(mixture->count | 1) - 2;
    mixture->width = (longest - 1) / (size_t)mixture->bits + 1;
    mixture->digit_share = ldexp(1, -mixture->bits);
    mpz_set_ui(mixture->scratch, 0);
    mpz_setbit(mixture->scratch, (mixture->width - 1) * (size_t)mixture->bits);
    mixture->top_unit = cx_share(mixture->scratch, mixture->scale);
}

void cx_mixture_digits(cx_mixture *mixture, uint32_t state, int64_t *digits)
{
    mpz_srcptr value = mixture->value[state];
    for (size_t k = 0; k < mixture->width; k++) {
        size_t bit = k * (size_t)mixture->bits, shift = bit % 64;
        uint64_t word = mpz_getlimbn(value, (mp_size_t)(bit / 64)) >> shift;
        if (shift > 0)
            word |= mpz_getlimbn(value, (mp_size_t)(bit / 64 + 1)) << (64 - shift);
        digits[k] = mpz_sgn(value) * (int64_t)(word & ((UINT64_C(1) << mixture->bits) - 1));
    }
}

void cx_mixture_read(const cx_mixture *mixture, const int64_t *digits, mpq_t out)
{
    mpz_ptr sum = mpq_numref(out);
    mpz_set_ui(sum, 0);
    for (size_t k = mixture->width; k-- > 0;) {
        mpz_mul_2exp(sum, sum, (mp_bitcnt_t)mixture->bits);
        if (digits[k] >= 0)
            mpz_add_ui(sum, sum, (unsigned long)digits[k]);
        else
            mpz_sub_ui(sum, sum, (unsigned long)-digits[k]);
    }
    mpz_set(mpq_denref(out), mixture->scale);
    mpq_canonicalize(out);
}
