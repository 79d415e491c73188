/* Numbers that are not negative, with a double's precision and no limit on their exponent. The
 * stationary probabilities of a long queue span more than a double can. */
#ifndef CX_MARKOV_SCALED_H
#define CX_MARKOV_SCALED_H

#include <math.h>
#include <stdint.h>

enum { CX_SCALED_STEP = 256 };

/* digits * 2^(256 * scale), where digits is 0 or within [2^-256, 2^256]. */
typedef struct cx_scaled {
    double digits;
    int64_t scale;
} cx_scaled;

static inline cx_scaled cx_scaled_make(double digits, int64_t scale)
{
    for (; digits > 0x1p256; scale++)
        digits *= 0x1p-256;
    for (; digits > 0 && digits < 0x1p-256; scale--)
        digits *= 0x1p256;
    return (cx_scaled){digits, scale};
}

/* The nearest double, which may be 0 or infinite. */
static inline double cx_scaled_value(cx_scaled x)
{
    return ldexp(x.digits, CX_SCALED_STEP * (int)fmax(-8, fmin(8, (double)x.scale)));
}

static inline cx_scaled cx_scaled_times(cx_scaled a, cx_scaled b)
{
    return cx_scaled_make(a.digits * b.digits, a.scale + b.scale);
}

/* `b` is not 0. */
static inline cx_scaled cx_scaled_over(cx_scaled a, cx_scaled b)
{
    return cx_scaled_make(a.digits / b.digits, a.scale - b.scale);
}

static inline cx_scaled cx_scaled_plus(cx_scaled a, cx_scaled b)
{
    if (a.digits == 0 || b.digits == 0)
        return a.digits == 0 ? b : a;
    cx_scaled large = a.scale > b.scale ? a : b, small = a.scale > b.scale ? b : a;
    if (large.scale - small.scale > 2)
        return large;
    for (; small.scale < large.scale; small.scale++)
        small.digits *= 0x1p-256;
    return cx_scaled_make(large.digits + small.digits, large.scale);
}

#endif
