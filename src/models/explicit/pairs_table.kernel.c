/* Pairs in any table. Replicas are interleaved, so that one's look-up hides another's latency. */
#include "models/explicit/pairs.h"

#include <string.h>

/* The minimum of those numbers of a block that lie from `first` to `last`. Its length is fixed so
 * that it vectorises. */
static inline int32_t block_minimum(const int32_t *side, int32_t block, int32_t first, int32_t last)
{
    int32_t least = INT32_MAX, start = block * CX_RANGE_BLOCK;
    const int32_t *values = side + start;
#pragma omp simd reduction(min : least)
    for (int32_t k = 0; k < CX_RANGE_BLOCK; k++) {
        int32_t value = values[k];
        value = (k >= first - start) & (k <= last - start) ? value : INT32_MAX;
        least = CX_MIN(least, value);
    }
    return least;
}

static inline int32_t minimum(const cx_range_index *ranges, const int32_t *side, int32_t first,
                              int32_t last)
{
    int32_t left = first / CX_RANGE_BLOCK, right = last / CX_RANGE_BLOCK;
    int32_t near = block_minimum(side, left, first, last);
    int32_t far = block_minimum(side, right, first, last), least = CX_MIN(near, far);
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
        uint32_t bucket = cx_words_find(ranges->bucket_last, ranges->buckets, word);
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
        for (size_t k = 0; k < count && rule->ranges; k++)
            move_envelope(rule, words[k], &low[k], &high[k]);
        for (size_t k = 0; k < count && !rule->ranges; k++) {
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
