#include "models/explicit/ranges.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

/* Small chains may have this many cells, buckets times ranks, whatever their size. */
enum { FREE_CELLS = 1 << 17, FEWEST_BUCKETS = 4, SAMPLED_ENDS = 2048 };

/* Half of the buckets are even, and half follow the table's own ends: in a stiff chain these crowd
 * near 0 and 1. */
static void choose_buckets(const cx_step_table *table, uint32_t most, cx_range_index *ranges)
{
    uint64_t sample[SAMPLED_ENDS], *lasts = ranges->bucket_last;
    size_t pieces = cx_step_table_pieces(table), half = most / 2;
    for (size_t k = 0; k < SAMPLED_ENDS; k++)
        sample[k] = table->pieces[cx_word_below(cx_mix(k), pieces)].last;
    size_t distinct = cx_words_sort_unique(sample, SAMPLED_ENDS);
    for (size_t k = 0; k < half; k++) {
        lasts[2 * k] = sample[(2 * k + 1) * distinct / (2 * half)];
        lasts[2 * k + 1] = UINT64_MAX - UINT64_MAX / half * k;
    }
    ranges->buckets = (uint32_t)cx_words_sort_unique(lasts, 2 * half);
}

static void read_row(const cx_step_table *table, uint32_t rank, const cx_range_index *ranges)
{
    const cx_piece *piece = table->pieces + table->row_start[rank];
    for (uint32_t bucket = 0; bucket < ranges->buckets; bucket++) {
        uint64_t last = ranges->bucket_last[bucket];
        uint32_t least = piece->target, greatest = least;
        while (piece->last < last) {
            piece++;
            least = CX_MIN(least, piece->target);
            greatest = CX_MAX(greatest, piece->target);
        }
        piece += piece->last == last;
        cx_range_index_side(ranges, bucket, CX_LEAST)[rank] = (int32_t)least;
        cx_range_index_side(ranges, bucket, CX_GREATEST)[rank] = -(int32_t)greatest;
    }
}

static void fill_levels(const cx_range_index *ranges, uint32_t size, int32_t *side)
{
    size_t blocks = ranges->blocks;
    int32_t *level = side + blocks * CX_RANGE_BLOCK;
    for (size_t block = 0; block < blocks; block++)
        level[block] = INT32_MAX;
    for (size_t rank = 0; rank < size; rank++)
        level[rank / CX_RANGE_BLOCK] = CX_MIN(level[rank / CX_RANGE_BLOCK], side[rank]);
    for (size_t k = 1, run = 1; k < ranges->levels; k++, run *= 2, level += blocks)
        for (size_t block = 0; block + run < blocks; block++)
            level[blocks + block] = CX_MIN(level[block], level[block + run]);
}

cx_status cx_range_index_new(const cx_step_table *table, cx_range_index **out, cx_error *err)
{
    cx_range_index *ranges = cx_alloc(1, sizeof *ranges, err);
    if (!ranges)
        return CX_NO_MEMORY;
    size_t cells = CX_MAX(2 * cx_step_table_pieces(table), FREE_CELLS);
    uint32_t most = (uint32_t)CX_MIN(CX_MAX(cells / table->size, FEWEST_BUCKETS), CX_MAX_BUCKETS);
    if (table->events > 0 && table->events <= CX_MAX(most, 16)) {
        ranges->buckets = table->events;
        memcpy(ranges->bucket_last, table->event_last, sizeof ranges->bucket_last);
    } else {
        choose_buckets(table, most, ranges);
    }
    for (uint64_t lead = 0; lead < CX_COUNT(ranges->guide); lead++)
        ranges->guide[lead] = (uint8_t)cx_words_find(ranges->bucket_last, ranges->buckets,
                                                     lead << (64 - CX_BUCKET_GUIDE_BITS));
    ranges->blocks = (table->size + CX_RANGE_BLOCK - 1) / CX_RANGE_BLOCK;
    while ((size_t)1 << ranges->levels <= ranges->blocks)
        ranges->levels++;
    ranges->stride = ranges->blocks * (CX_RANGE_BLOCK + ranges->levels);
    ranges->minima = cx_alloc(2 * ranges->stride * ranges->buckets, sizeof(int32_t), err);
    if (!ranges->minima) {
        free(ranges);
        return CX_NO_MEMORY;
    }
    for (uint32_t rank = 0; rank < table->size; rank++)
        read_row(table, rank, ranges);
    for (size_t side = 0; side < 2 * (size_t)ranges->buckets; side++)
        fill_levels(ranges, table->size, ranges->minima + side * ranges->stride);
    *out = ranges;
    return CX_OK;
}

void cx_range_index_free(cx_range_index *ranges)
{
    if (ranges)
        free(ranges->minima);
    free(ranges);
}
