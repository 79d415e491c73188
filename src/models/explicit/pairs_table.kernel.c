/* Pairs in any table. Replicas are interleaved, so that one's look-up hides another's latency. */
#include "models/explicit/pairs.h"

#include <string.h>

#if defined(__AVX2__)
#include <immintrin.h>

/* The least of `least` and those numbers of a block that lie from `first` to `last`. */
static inline __m256i narrow(__m256i least, const int32_t *side, int32_t block, int32_t first,
                             int32_t last)
{
    for (int32_t at = 0; at < CX_RANGE_BLOCK; at += 8) {
        int32_t start = block * CX_RANGE_BLOCK + at;
        __m256i place = _mm256_add_epi32(_mm256_set1_epi32(start - first),
                                         _mm256_setr_epi32(0, 1, 2, 3, 4, 5, 6, 7));
        __m256i within =
            _mm256_cmpeq_epi32(place, _mm256_min_epu32(place, _mm256_set1_epi32(last - first)));
        __m256i lower =
            _mm256_min_epi32(least, _mm256_loadu_si256((const __m256i *)(side + start)));
        least = _mm256_blendv_epi8(least, lower, within);
    }
    return least;
}

/* The minimum from `first` to `last` within the blocks that hold those two. */
static inline int32_t ends_minimum(const int32_t *side, int32_t first, int32_t last)
{
    __m256i least = narrow(_mm256_set1_epi32(INT32_MAX), side, first / CX_RANGE_BLOCK, first, last);
    least = narrow(least, side, last / CX_RANGE_BLOCK, first, last);
    __m128i half = _mm_min_epi32(_mm256_castsi256_si128(least), _mm256_extracti128_si256(least, 1));
    half = _mm_min_epi32(half, _mm_shuffle_epi32(half, _MM_SHUFFLE(1, 0, 3, 2)));
    return _mm_cvtsi128_si32(_mm_min_epi32(half, _mm_shuffle_epi32(half, _MM_SHUFFLE(2, 3, 0, 1))));
}

#else

static inline int32_t ends_minimum(const int32_t *side, int32_t first, int32_t last)
{
    int32_t least = INT32_MAX;
    for (int32_t k = 0; k < CX_RANGE_BLOCK && k <= last - first; k++)
        least = CX_MIN(least, CX_MIN(side[first + k], side[last - k]));
    return least;
}

#endif

static inline int32_t minimum(const cx_range_index *ranges, const int32_t *side, int32_t first,
                              int32_t last)
{
    int32_t left = first / CX_RANGE_BLOCK, right = last / CX_RANGE_BLOCK;
    int32_t least = ends_minimum(side, first, last);
    if (right - left < 2)
        return least;
    int level = 31 - __builtin_clz((unsigned)(right - left - 1));
    const int32_t *runs = side + ranges->blocks * (size_t)(CX_RANGE_BLOCK + level);
    return CX_MIN(least, CX_MIN(runs[left + 1], runs[right - (1 << level)]));
}

/* The new low end takes the old one's exact image and a bound on the others'; so does the high
 * end. An interval of one rank then moves exactly, and one within another stays within it. */
static inline void move_envelope(const cx_pair_rule *rule, uint64_t word, uint32_t *low,
                                 uint32_t *high)
{
    const cx_range_index *ranges = rule->ranges;
    int32_t first = (int32_t)*low, last = (int32_t)*high;
    uint32_t least = cx_step_table_next(rule->table, *low, word), greatest = least;
    if (first < last) {
        uint32_t bucket = cx_range_index_bucket(ranges, word);
        int32_t below =
            minimum(ranges, cx_range_index_side(ranges, bucket, CX_LEAST), first + 1, last);
        int32_t above =
            -minimum(ranges, cx_range_index_side(ranges, bucket, CX_GREATEST), first, last - 1);
        greatest = cx_step_table_next(rule->table, *high, word);
        least = CX_MIN(least, (uint32_t)below);
        greatest = CX_MAX(greatest, (uint32_t)above);
    }
    *low = least;
    *high = greatest;
}

/* cx_noise_next() for a group of lanes, in loops that vectorise. */
typedef struct group_noise {
    cx_streams streams;
    uint64_t state[CX_TABLE_LANES], leads[CX_TABLE_LANES];
} group_noise;

static inline void draw_leads(group_noise *noise)
{
#pragma omp simd
    for (size_t k = 0; k < CX_TABLE_LANES; k++) {
        noise->leads[k] = cx_pcg_output(noise->state[k]);
        noise->state[k] = noise->state[k] * CX_PCG_MULTIPLIER + noise->streams.increment[k];
    }
}

static inline void draw_words(group_noise *noise, uint64_t time, uint64_t *words)
{
#pragma omp simd
    for (size_t k = 0; k < CX_TABLE_LANES; k++)
        words[k] = cx_streams_word(&noise->streams, k, time, cx_lead_of(noise->leads[k], time));
    if ((time + 1) % CX_LEADS == 0)
        draw_leads(noise);
}

static void move_group(const cx_pair_rule *rule, const cx_pairs *pairs, size_t first, uint64_t from,
                       cx_jump jump, uint64_t steps)
{
    const cx_step_table *table = rule->table;
    const cx_range_index *ranges = rule->ranges;
    const cx_streams *all = &pairs->streams;
    size_t count = CX_MIN(pairs->count - first, CX_TABLE_LANES);
    uint32_t low[CX_TABLE_LANES], high[CX_TABLE_LANES];
    memcpy(low, pairs->low + first, sizeof low);
    memcpy(high, pairs->high + first, sizeof high);
    group_noise noise = {
        .streams = {all->state + first, all->increment + first, all->mirror + first}};
    for (size_t k = 0; k < CX_TABLE_LANES; k++)
        noise.state[k] = cx_streams_at(&noise.streams, k, jump).state;
    draw_leads(&noise);
    for (uint64_t step = 0; step < steps; step++) {
        uint64_t words[CX_TABLE_LANES];
        draw_words(&noise, step - from, words);
        for (size_t k = 0; k < count && ranges; k++)
            move_envelope(rule, words[k], &low[k], &high[k]);
        for (size_t k = 0; k < count && !ranges; k++) {
            low[k] = cx_step_table_next(table, low[k], words[k]);
            high[k] = cx_step_table_next(table, high[k], words[k]);
        }
    }
    memcpy(pairs->low + first, low, sizeof low);
    memcpy(pairs->high + first, high, sizeof high);
}

void CX_KERNEL(cx_move_by_table)(const cx_pair_rule *rule, const cx_pairs *pairs, uint64_t from,
                                 uint64_t steps)
{
    cx_jump jump = cx_leads_jump(from);
    for (size_t first = 0; first < pairs->count; first += CX_TABLE_LANES)
        move_group(rule, pairs, first, from, jump, steps);
}
