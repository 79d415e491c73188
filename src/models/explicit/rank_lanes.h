/* Ranks side by side, for the band kernel: as many as two vectors of words, or one in portable C.
 * The operations are those that the compilers' generic vectors lack. */
#ifndef CX_MODELS_EXPLICIT_RANK_LANES_H
#define CX_MODELS_EXPLICIT_RANK_LANES_H

#include "core/pcg_lanes.h"

#include <stdbool.h>

#if defined(__AVX2__)
#include <immintrin.h>
#define CX_WORDS_A_RANKS 2
#else
#define CX_WORDS_A_RANKS 1
#endif
#define CX_RANK_LANES (CX_WORDS_A_RANKS * CX_WORD_LANES)

#if CX_RANK_LANES > 1
typedef uint32_t cx_ranks __attribute__((vector_size(4 * CX_RANK_LANES)));
#else
typedef uint32_t cx_ranks;
#endif

/* On each instruction set:
 *   cx_ranks_count    adds 1 in the lanes whose word is above `last`;
 *   cx_ranks_settle   puts such counts in the order of the lanes;
 *   cx_ranks_look_up  reads a table of 16, or only of 8 unless `wide`;
 *   cx_ranks_choose   takes `then` where rank >= first, and `otherwise` elsewhere;
 *   cx_ranks_min and cx_ranks_max are unsigned. */
#if defined(__AVX512F__)

static inline cx_ranks cx_ranks_count(cx_ranks counts, const cx_words *words, uint64_t last)
{
    __m512i limit = _mm512_set1_epi64((long long)last);
    __mmask16 above = _mm512_kunpackb(_mm512_cmpgt_epu64_mask((__m512i)words[1], limit),
                                      _mm512_cmpgt_epu64_mask((__m512i)words[0], limit));
    return (cx_ranks)_mm512_mask_add_epi32((__m512i)counts, above, (__m512i)counts,
                                           _mm512_set1_epi32(1));
}

static inline cx_ranks cx_ranks_settle(cx_ranks counts)
{
    return counts;
}

static inline cx_ranks cx_ranks_look_up(const uint32_t *table, cx_ranks index, bool wide)
{
    (void)wide;
    return (cx_ranks)_mm512_permutexvar_epi32((__m512i)index, _mm512_loadu_si512(table));
}

static inline cx_ranks cx_ranks_choose(cx_ranks rank, uint32_t first, cx_ranks then,
                                       cx_ranks otherwise)
{
    __mmask16 within = _mm512_cmpge_epu32_mask((__m512i)rank, _mm512_set1_epi32((int)first));
    return (cx_ranks)_mm512_mask_mov_epi32((__m512i)otherwise, within, (__m512i)then);
}

static inline cx_ranks cx_ranks_min(cx_ranks a, cx_ranks b)
{
    return (cx_ranks)_mm512_min_epu32((__m512i)a, (__m512i)b);
}

static inline cx_ranks cx_ranks_max(cx_ranks a, cx_ranks b)
{
    return (cx_ranks)_mm512_max_epu32((__m512i)a, (__m512i)b);
}

#elif defined(__AVX2__)

/* The counts of the two vectors of words alternate until they are settled. */
static inline cx_ranks cx_ranks_count(cx_ranks counts, const cx_words *words, uint64_t last)
{
    return counts - (cx_ranks)_mm256_blend_epi32((__m256i)(words[0] > last),
                                                 (__m256i)(words[1] > last), 0xaa);
}

static inline cx_ranks cx_ranks_settle(cx_ranks counts)
{
    return (cx_ranks)_mm256_permutevar8x32_epi32((__m256i)counts,
                                                 _mm256_setr_epi32(0, 2, 4, 6, 1, 3, 5, 7));
}

static inline cx_ranks cx_ranks_choose(cx_ranks rank, uint32_t first, cx_ranks then,
                                       cx_ranks otherwise)
{
    __m256i below = _mm256_cmpgt_epi32(_mm256_set1_epi32((int)first), (__m256i)rank);
    return (cx_ranks)_mm256_blendv_epi8((__m256i)then, (__m256i)otherwise, below);
}

static inline cx_ranks cx_ranks_look_up(const uint32_t *table, cx_ranks index, bool wide)
{
    const __m256i *halves = (const __m256i *)table;
    cx_ranks low =
        (cx_ranks)_mm256_permutevar8x32_epi32(_mm256_loadu_si256(halves), (__m256i)index);
    if (!wide)
        return low;
    __m256i high = _mm256_permutevar8x32_epi32(_mm256_loadu_si256(halves + 1), (__m256i)index);
    return cx_ranks_choose(index, 8, (cx_ranks)high, low);
}

static inline cx_ranks cx_ranks_min(cx_ranks a, cx_ranks b)
{
    return (cx_ranks)_mm256_min_epu32((__m256i)a, (__m256i)b);
}

static inline cx_ranks cx_ranks_max(cx_ranks a, cx_ranks b)
{
    return (cx_ranks)_mm256_max_epu32((__m256i)a, (__m256i)b);
}

#else

static inline cx_ranks cx_ranks_count(cx_ranks counts, const cx_words *words, uint64_t last)
{
    return counts + (words[0][0] > last);
}

static inline cx_ranks cx_ranks_settle(cx_ranks counts)
{
    return counts;
}

static inline cx_ranks cx_ranks_look_up(const uint32_t *table, cx_ranks index, bool wide)
{
    (void)wide;
    return table[index];
}

static inline cx_ranks cx_ranks_choose(cx_ranks rank, uint32_t first, cx_ranks then,
                                       cx_ranks otherwise)
{
    return rank >= first ? then : otherwise;
}

static inline cx_ranks cx_ranks_min(cx_ranks a, cx_ranks b)
{
    return a < b ? a : b;
}

static inline cx_ranks cx_ranks_max(cx_ranks a, cx_ranks b)
{
    return a > b ? a : b;
}

#endif

#endif
