/* Where a word can take an interval of ranks, in constant time, for any table.
 *
 * The words are cut into buckets: the events, if they are few. For each bucket the table's least
 * and greatest targets are kept for each rank, with minima over runs of blocks of ranks. */
#ifndef CX_MODELS_EXPLICIT_RANGES_H
#define CX_MODELS_EXPLICIT_RANGES_H

#include "models/explicit/table.h"

enum { CX_RANGE_BLOCK = 16, CX_BUCKET_GUIDE_BITS = 13, CX_MAX_BUCKETS = CX_TABLE_MAX_EVENTS };

/* Greatest targets are negated, so that both sides look for a minimum. */
enum { CX_LEAST, CX_GREATEST };

typedef struct cx_range_index {
    uint32_t buckets;
    uint64_t bucket_last[CX_MAX_BUCKETS];
    uint8_t guide[1 << CX_BUCKET_GUIDE_BITS]; /* the first bucket that has these leading bits */
    size_t blocks, levels;
    /* For each bucket and side, `stride` numbers: one for each rank, padded to whole blocks, then
     * for each level one for each block, the minimum over 2^level blocks from there. */
    size_t stride;
    int32_t *minima;
} cx_range_index;

/* Takes memory in proportion to the table's. */
cx_status cx_range_index_new(const cx_step_table *table, cx_range_index **out, cx_error *err);
void cx_range_index_free(cx_range_index *ranges);

static inline int32_t *cx_range_index_side(const cx_range_index *ranges, uint32_t bucket, int side)
{
    return ranges->minima + (2 * (size_t)bucket + (size_t)side) * ranges->stride;
}

static inline uint32_t cx_range_index_bucket(const cx_range_index *ranges, uint64_t word)
{
    uint32_t bucket = ranges->guide[word >> (64 - CX_BUCKET_GUIDE_BITS)];
    while (word > ranges->bucket_last[bucket])
        bucket++;
    return bucket;
}

#endif
