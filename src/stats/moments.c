#include "stats/moments.h"

#include "stats/words.h"

#include <math.h>

_Static_assert(GMP_NUMB_BITS == 64 && sizeof(long) == 8, "limbs and longs must be 64-bit words");

/* The least double is 2^-1074, and the greatest is below 2^1024. */
enum { MAX_SCALE = 1074, MAX_LIMBS = CX_MAX_ORDER * (MAX_SCALE + 1024) / 64 + 2 };

void cx_moments_init(cx_moments *moments, int order)
{
    *moments = (cx_moments){.order = order};
    for (int p = 0; p < order; p++)
        mpz_init(moments->sums[p]);
    mpz_inits(moments->value, moments->term, NULL);
}

void cx_moments_free(cx_moments *moments)
{
    for (int p = 0; p < moments->order; p++)
        mpz_clear(moments->sums[p]);
    if (moments->order > 0)
        mpz_clears(moments->value, moments->term, NULL);
}

void cx_moments_clear(cx_moments *moments)
{
    moments->count = 0;
    moments->scale = 0;
    for (int p = 0; p < moments->order; p++)
        mpz_set_ui(moments->sums[p], 0);
}

static void raise_scale(cx_moments *moments, int scale)
{
    if (scale <= moments->scale)
        return;
    mp_bitcnt_t bits = (mp_bitcnt_t)(scale - moments->scale);
    for (int p = 0; p < moments->order; p++)
        mpz_mul_2exp(moments->sums[p], moments->sums[p], bits * (mp_bitcnt_t)(p + 1));
    moments->scale = scale;
}

void cx_moments_add(cx_moments *moments, double value, uint64_t times)
{
    moments->count += times;
    if (value == 0)
        return;
    int exponent;
    long odd = (long)(frexp(value, &exponent) * 0x1p53);
    int zeros = __builtin_ctzl((unsigned long)odd);
    odd /= 1L << zeros;
    exponent += zeros - 53;
    raise_scale(moments, -exponent);

    int shift = exponent + moments->scale;
    mpz_set_si(moments->value, odd);
    mpz_mul_2exp(moments->value, moments->value, (mp_bitcnt_t)shift);
    mpz_mul_ui(moments->term, moments->value, times);
    for (int p = 0; p < moments->order; p++) {
        if (p > 0)
            mpz_mul(moments->term, moments->term, moments->value);
        mpz_add(moments->sums[p], moments->sums[p], moments->term);
    }
}

void cx_moments_merge(cx_moments *into, const cx_moments *from)
{
    raise_scale(into, from->scale);
    mp_bitcnt_t bits = (mp_bitcnt_t)(into->scale - from->scale);
    for (int p = 0; p < into->order; p++) {
        mpz_mul_2exp(into->term, from->sums[p], bits * (mp_bitcnt_t)(p + 1));
        mpz_add(into->sums[p], into->sums[p], into->term);
    }
    into->count += from->count;
}

/* top / bottom * 2^exponent. The last of its 62 or 63 bits is set if any were lost, so that
 * rounding it to a double rounds the true quotient. */
static long double quotient(const mpz_t top, const mpz_t bottom, int exponent)
{
    int shift = 62 + (int)mpz_sizeinbase(bottom, 2) - (int)mpz_sizeinbase(top, 2);
    mpz_t above, below;
    mpz_inits(above, below, NULL);
    mpz_mul_2exp(above, top, (mp_bitcnt_t)(shift > 0 ? shift : 0));
    mpz_mul_2exp(below, bottom, (mp_bitcnt_t)(shift < 0 ? -shift : 0));
    mpz_tdiv_qr(above, below, above, below);
    uint64_t digits = mpz_get_ui(above) | (mpz_sgn(below) != 0);
    mpz_clears(above, below, NULL);
    return mpz_sgn(top) * ldexpl((long double)digits, exponent - shift);
}

long double cx_moments_raw(const cx_moments *moments, int power)
{
    if (moments->count == 0)
        return NAN;
    mpz_t count;
    mpz_init_set_ui(count, moments->count);
    long double mean = quotient(moments->sums[power - 1], count, -power * moments->scale);
    mpz_clear(count);
    return mean;
}

/* Expands the sum of (n x - S)^power, where S is the sum of the values, by Horner's rule in -S. */
long double cx_moments_central(const cx_moments *moments, int power)
{
    if (moments->count == 0)
        return NAN;
    mpz_t total, term, count_power;
    mpz_init_set_ui(total, moments->count);
    mpz_init_set_ui(count_power, 1);
    mpz_init(term);
    for (int j = 1; j <= power; j++) {
        mpz_mul(total, total, moments->sums[0]);
        mpz_mul_ui(count_power, count_power, moments->count);
        mpz_bin_uiui(term, (unsigned long)power, (unsigned long)j);
        mpz_mul(term, term, count_power);
        mpz_mul(term, term, moments->sums[j - 1]);
        mpz_sub(total, term, total);
    }
    mpz_mul_ui(count_power, count_power, moments->count);
    long double moment = quotient(total, count_power, -power * moments->scale);
    mpz_clears(total, term, count_power, NULL);
    return moment;
}

void cx_moments_save(const cx_moments *moments, cx_bytes *out)
{
    cx_bytes_put_u64(out, moments->count);
    cx_bytes_put_u64(out, (uint64_t)moments->scale);
    for (int p = 0; p < moments->order; p++) {
        size_t limbs = mpz_size(moments->sums[p]);
        cx_bytes_put_u64(out, mpz_sgn(moments->sums[p]) < 0);
        cx_bytes_put_u64(out, limbs);
        cx_bytes_put(out, mpz_limbs_read(moments->sums[p]), limbs * sizeof(mp_limb_t));
    }
}

void cx_moments_load(cx_moments *moments, cx_reader *in)
{
    moments->count = cx_reader_get_u64(in);
    moments->scale = (int)cx_reader_get_at_most(in, MAX_SCALE);
    for (int p = 0; p < moments->order; p++) {
        bool negative = cx_reader_get_at_most(in, 1);
        mp_size_t limbs = (mp_size_t)cx_reader_get_at_most(in, MAX_LIMBS);
        cx_reader_get(in, mpz_limbs_write(moments->sums[p], limbs + 1),
                      (size_t)limbs * sizeof(mp_limb_t));
        mpz_limbs_finish(moments->sums[p], negative ? -limbs : limbs);
    }
}
