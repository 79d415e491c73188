/* 32-bit lanes for the graph kernel. A group's replicas fill PARTS vectors of WIDTH lanes. */
#ifndef CX_MODELS_HEAT_BATH_GRAPH_LANES_H
#define CX_MODELS_HEAT_BATH_GRAPH_LANES_H

#include "models/heat_bath/graph_sweep.h"

#if defined(__AVX512F__)
#include <immintrin.h>
#define WIDTH 16
#elif defined(__AVX2__)
#include <immintrin.h>
#define WIDTH 8
#else
#define WIDTH 4
#endif
#define PARTS (CX_SWEEP_LANES / WIDTH)

typedef int32_t ints __attribute__((vector_size(4 * WIDTH), may_alias));
typedef uint32_t halves __attribute__((vector_size(4 * WIDTH), may_alias));
typedef float floats __attribute__((vector_size(4 * WIDTH)));

/* Adds `value` in the lanes of this part whose bit is set. */
static inline ints add_where(ints sum, uint16_t lanes, int part, int32_t value)
{
#if defined(__AVX512F__)
    (void)part;
    return (ints)_mm512_mask_add_epi32((__m512i)sum, lanes, (__m512i)sum, _mm512_set1_epi32(value));
#else
    ints bit;
    for (int lane = 0; lane < WIDTH; lane++)
        bit[lane] = 1 << (part * WIDTH + lane);
    return sum + (((bit & lanes) == bit) & value);
#endif
}

/* One bit for each lane in which a > b; none for NaN. */
static inline uint32_t lanes_above(floats a, floats b)
{
#if defined(__AVX512F__)
    return _mm512_cmp_ps_mask((__m512)a, (__m512)b, _CMP_GT_OQ);
#elif defined(__AVX2__)
    return (uint32_t)_mm256_movemask_ps((__m256)(a > b));
#else
    ints bits = (a > b) & (ints){1, 2, 4, 8};
    return (uint32_t)(bits[0] | bits[1] | bits[2] | bits[3]);
#endif
}

/* `table` has CX_BUNDLE_CODES entries and is aligned to its size. */
static inline ints look_up(const int32_t *table, ints codes)
{
#if defined(__AVX512F__)
    __m512i entries = _mm512_zextsi256_si512(_mm256_load_si256((const __m256i *)table));
    return (ints)_mm512_permutexvar_epi32((__m512i)codes, entries);
#elif defined(__AVX2__)
    __m256i entries = _mm256_load_si256((const __m256i *)table);
    return (ints)_mm256_permutevar8x32_epi32(entries, (__m256i)codes);
#else
    return (ints){table[codes[0]], table[codes[1]], table[codes[2]], table[codes[3]]};
#endif
}

static inline floats magnitude(floats x)
{
    return (floats)((ints)x & INT32_MAX);
}

/* log2(u / (1 - u)) for any u in [0, 1) that starts with these 32 bits, or NaN where u is so near 0
 * or 1 that later bits matter. The polynomial is off by at most 1.2e-4 and the later bits by
 * 0.9e-4, which leaves room in CX_LOGIT_ERROR for rounding, here and in the log-odds. */
static inline floats logit(halves bits)
{
    floats below = __builtin_convertvector((ints)(bits >> 1), floats) + 0.5F;
    floats above = __builtin_convertvector((ints)(bits >> 1) ^ INT32_MAX, floats) + 0.5F;
    ints odds = (ints)(below / above);
    floats m = (floats)((odds & 0x007fffff) | 0x3f800000);
    floats fraction =
        (((-0.07844068F * m + 0.6260322F) * m - 2.0783352F) * m + 4.0292114F) * m - 2.4983531F;
    floats value = __builtin_convertvector((odds >> 23) - 127, floats) + fraction;
    return (floats)((ints)value | (magnitude(value) > 17.5F));
}

#endif
