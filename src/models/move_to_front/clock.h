/* An item's clock: how long before time 0, in continuous time, it is next requested.
 *
 * Clocks span far more than a double's range, and many small waits are added to one, so a clock is
 * a floating-point number of its own: 28 bits of exponent, 80 of fraction, and the item in the low
 * 20. As with IEEE numbers, clocks compare as unsigned integers, and 0 is time 0. */
#ifndef CX_MODELS_MOVE_TO_FRONT_CLOCK_H
#define CX_MODELS_MOVE_TO_FRONT_CLOCK_H

#include "core/pcg.h"
#include "markov/scaled.h"

#include <stddef.h>
#include <string.h>

typedef cx_u128 cx_mtf_clock;

enum {
    CX_CLOCK_ITEM_MASK = (1 << 20) - 1,
    CX_CLOCK_EXPONENT_AT = 100,
    CX_CLOCK_DOUBLE_AT = CX_CLOCK_EXPONENT_AT - 52,
    CX_CLOCK_BIAS = 1 << 27,
};

/* `digits` is a positive, normal double. */
static inline cx_mtf_clock cx_clock_of(double digits, int64_t scale)
{
    uint64_t bits;
    memcpy(&bits, &digits, sizeof bits);
    uint64_t exponent = (uint64_t)(CX_CLOCK_BIAS + scale * CX_SCALED_STEP);
    return ((cx_u128)bits << CX_CLOCK_DOUBLE_AT) + ((cx_u128)exponent << CX_CLOCK_EXPONENT_AT);
}

/* 1 / clock. */
cx_scaled cx_clock_inverse(cx_mtf_clock clock);

/* The logarithm of a positive, normal double, to within two units in the last place. The C library
 * picks its own by the processor, and they differ in the last bit, which could swap two items. */
static inline double cx_clock_log(double x)
{
    /* x = (1 + f) 2^exponent, with 1 + f within a factor of sqrt 2 of 1. */
    const uint64_t root_of_half = UINT64_C(0x3fe6a09e667f3bcd), fraction = (UINT64_C(1) << 52) - 1;
    uint64_t bits;
    memcpy(&bits, &x, sizeof bits);
    int64_t exponent = (int64_t)(bits - root_of_half) >> 52;
    bits = root_of_half + ((bits - root_of_half) & fraction);
    memcpy(&x, &bits, sizeof x);

    /* log(1 + f) = 2 artanh s = 2 s + s tail, and 2 s = f - s f. */
    double f = x - 1, s = f / (2 + f), z = s * s, w = z * z;
    double odd = 2.0 / 3 + w * (2.0 / 7 + w * (2.0 / 11 + w * (2.0 / 15 + w * (2.0 / 19))));
    double even = 2.0 / 5 + w * (2.0 / 9 + w * (2.0 / 13 + w * (2.0 / 17 + w * (2.0 / 21))));
    double tail = z * odd + w * even;
    return (double)exponent * M_LN2 + (f - s * (f - tail));
}

/* An exponential wait with this mean. */
static inline cx_mtf_clock cx_clock_wait(cx_scaled mean, cx_pcg *pcg)
{
    double uniform = ((double)(int64_t)(cx_pcg_next(pcg) >> 12) + 0.5) * 0x1p-52;
    return cx_clock_of(-cx_clock_log(uniform) * mean.digits, mean.scale);
}

/* The item of the sum is left undefined. */
static inline cx_mtf_clock cx_clock_plus(cx_mtf_clock a, cx_mtf_clock b)
{
    const cx_u128 one = (cx_u128)1 << CX_CLOCK_EXPONENT_AT;
    cx_u128 large = a > b ? a : b, small = a ^ b ^ large;
    uint64_t gap =
        (uint64_t)(large >> CX_CLOCK_EXPONENT_AT) - (uint64_t)(small >> CX_CLOCK_EXPONENT_AT);
    cx_u128 fraction =
        (large & (one - 1)) + (((small & (one - 1)) | one) >> (gap < 127 ? gap : 127));
    /* Past a power of two the excess counts half. */
    if (fraction >= one)
        fraction = (fraction + one) >> 1;
    return (large & ~(one - 1)) + fraction;
}

static inline int32_t cx_clock_item(cx_mtf_clock clock)
{
    return (int32_t)(clock & CX_CLOCK_ITEM_MASK);
}

static inline cx_mtf_clock cx_clock_for(cx_mtf_clock clock, int32_t item)
{
    return (clock & ~(cx_u128)CX_CLOCK_ITEM_MASK) | (uint32_t)item;
}

/* Sorts distinct clocks into `sorted`, and leaves `clocks` in any condition. A distribution sort,
 * whose cost is in proportion to `count`. */
void cx_clock_sort(cx_mtf_clock *clocks, size_t count, cx_mtf_clock *sorted);

#endif
