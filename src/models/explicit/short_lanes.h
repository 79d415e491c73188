/* Numbers of 16 bits side by side, for kernels: the operations that the compilers' generic
 * vectors lack or translate poorly.
 *
 *   cx_shorts_count    adds 1 where value > limit, both unsigned;
 *   cx_shorts_index    turns such counts into indices for
 *   cx_shorts_look_up  which reads the first `count` of a table of 16;
 *   cx_shorts_choose   takes `then` where place >= first, both below 2^15, else `otherwise`;
 *   cx_shorts_min and cx_shorts_max are unsigned;
 *   cx_shorts_zeros    sets bit k * CX_ZERO_BITS if lane k is 0. */
#ifndef CX_MODELS_EXPLICIT_SHORT_LANES_H
#define CX_MODELS_EXPLICIT_SHORT_LANES_H

#include "core/pcg_lanes.h"

#if defined(__AVX2__)
#include <immintrin.h>
#define CX_SHORT_BYTES (8 * CX_WORD_LANES)
#else
#define CX_SHORT_BYTES 16
#endif

enum { CX_SHORT_LANES = CX_SHORT_BYTES / 2 };

typedef uint16_t cx_shorts __attribute__((vector_size(CX_SHORT_BYTES)));

#if defined(__AVX512F__)

enum { CX_ZERO_BITS = 1 };

static inline cx_shorts cx_shorts_count(cx_shorts counts, cx_shorts value, uint16_t limit)
{
    __mmask32 above = _mm512_cmpgt_epu16_mask((__m512i)value, _mm512_set1_epi16((short)limit));
    return (cx_shorts)_mm512_mask_add_epi16((__m512i)counts, above, (__m512i)counts,
                                            _mm512_set1_epi16(1));
}

static inline cx_shorts cx_shorts_index(cx_shorts counts)
{
    return counts;
}

static inline cx_shorts cx_shorts_look_up(const uint16_t *table, uint32_t count, cx_shorts index)
{
    (void)count;
    __m512i entries = _mm512_zextsi256_si512(_mm256_loadu_si256((const __m256i *)table));
    return (cx_shorts)_mm512_permutexvar_epi16((__m512i)index, entries);
}

static inline cx_shorts cx_shorts_choose(cx_shorts place, uint16_t first, cx_shorts then,
                                         cx_shorts otherwise)
{
    __mmask32 within = _mm512_cmpge_epu16_mask((__m512i)place, _mm512_set1_epi16((short)first));
    return (cx_shorts)_mm512_mask_mov_epi16((__m512i)otherwise, within, (__m512i)then);
}

static inline cx_shorts cx_shorts_min(cx_shorts a, cx_shorts b)
{
    return (cx_shorts)_mm512_min_epu16((__m512i)a, (__m512i)b);
}

static inline cx_shorts cx_shorts_max(cx_shorts a, cx_shorts b)
{
    return (cx_shorts)_mm512_max_epu16((__m512i)a, (__m512i)b);
}

static inline uint32_t cx_shorts_zeros(cx_shorts a)
{
    return _mm512_testn_epi16_mask((__m512i)a, (__m512i)a);
}

#elif defined(__AVX2__)

enum { CX_ZERO_BITS = 2 };

static inline cx_shorts cx_shorts_count(cx_shorts counts, cx_shorts value, uint16_t limit)
{
    return counts - (cx_shorts)_mm256_cmpgt_epi16((__m256i)(value ^ 0x8000),
                                                  _mm256_set1_epi16((short)(limit ^ 0x8000)));
}

/* The numbers of an entry's two bytes. */
static inline cx_shorts cx_shorts_index(cx_shorts counts)
{
    return counts * 0x0202 + 0x0100;
}

static inline cx_shorts cx_shorts_choose(cx_shorts place, uint16_t first, cx_shorts then,
                                         cx_shorts otherwise)
{
    __m256i below = _mm256_cmpgt_epi16(_mm256_set1_epi16((short)first), (__m256i)place);
    return (cx_shorts)_mm256_blendv_epi8((__m256i)then, (__m256i)otherwise, below);
}

static inline cx_shorts cx_shorts_look_up(const uint16_t *table, uint32_t count, cx_shorts index)
{
    const __m128i *halves = (const __m128i *)table;
    __m256i low = _mm256_broadcastsi128_si256(_mm_loadu_si128(halves));
    low = _mm256_shuffle_epi8(low, (__m256i)index);
    if (count <= 8)
        return (cx_shorts)low;
    __m256i high = _mm256_broadcastsi128_si256(_mm_loadu_si128(halves + 1));
    high = _mm256_shuffle_epi8(high, (__m256i)index);
    return cx_shorts_choose(index, 0x1000, (cx_shorts)high, (cx_shorts)low);
}

static inline cx_shorts cx_shorts_min(cx_shorts a, cx_shorts b)
{
    return (cx_shorts)_mm256_min_epu16((__m256i)a, (__m256i)b);
}

static inline cx_shorts cx_shorts_max(cx_shorts a, cx_shorts b)
{
    return (cx_shorts)_mm256_max_epu16((__m256i)a, (__m256i)b);
}

static inline uint32_t cx_shorts_zeros(cx_shorts a)
{
    return (uint32_t)_mm256_movemask_epi8((__m256i)(a == 0)) & UINT32_C(0x55555555);
}

#else

enum { CX_ZERO_BITS = 1 };

static inline cx_shorts cx_shorts_select(cx_shorts mask, cx_shorts then, cx_shorts otherwise)
{
    return (mask & then) | (~mask & otherwise);
}

static inline cx_shorts cx_shorts_count(cx_shorts counts, cx_shorts value, uint16_t limit)
{
    return counts - (cx_shorts)(value > limit);
}

static inline cx_shorts cx_shorts_index(cx_shorts counts)
{
    return counts;
}

static inline cx_shorts cx_shorts_look_up(const uint16_t *table, uint32_t count, cx_shorts index)
{
    cx_shorts found = {0};
    for (uint32_t k = 0; k < count; k++)
        found |= (cx_shorts)(index == (uint16_t)k) & table[k];
    return found;
}

static inline cx_shorts cx_shorts_choose(cx_shorts place, uint16_t first, cx_shorts then,
                                         cx_shorts otherwise)
{
    return cx_shorts_select((cx_shorts)(place >= first), then, otherwise);
}

static inline cx_shorts cx_shorts_min(cx_shorts a, cx_shorts b)
{
    return cx_shorts_select((cx_shorts)(a < b), a, b);
}

static inline cx_shorts cx_shorts_max(cx_shorts a, cx_shorts b)
{
    return cx_shorts_select((cx_shorts)(a < b), b, a);
}

static inline uint32_t cx_shorts_zeros(cx_shorts a)
{
    uint32_t zeros = 0;
    for (uint32_t lane = 0; lane < CX_SHORT_LANES; lane++)
        zeros |= (uint32_t)(a[lane] == 0) << lane;
    return zeros;
}

#endif

#endif
