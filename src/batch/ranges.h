/* Sets of replicas. A position names one replica of one point of a sweep, so that the replicas of
 * all points lie on one line, with a gap after each point. */
#ifndef CX_BATCH_RANGES_H
#define CX_BATCH_RANGES_H

#include "core/bytes.h"
#include "core/error.h"

enum { CX_REPLICA_BITS = 48, CX_MAX_POINTS = 10000 };

#define CX_MAX_SAMPLES UINT64_C(100000000000000)
#define CX_NO_POSITION ((uint64_t)INT64_MAX)

static inline uint64_t cx_position(size_t point, uint64_t replica)
{
    return (uint64_t)point << CX_REPLICA_BITS | replica;
}

static inline size_t cx_position_point(uint64_t position)
{
    return (size_t)(position >> CX_REPLICA_BITS);
}

static inline uint64_t cx_position_replica(uint64_t position)
{
    return position & ((UINT64_C(1) << CX_REPLICA_BITS) - 1);
}

typedef struct cx_range {
    uint64_t first, end;
} cx_range;

/* Sorted, with no two touching. Start from {0}. */
typedef struct cx_ranges {
    cx_range *items;
    size_t count, capacity;
} cx_ranges;

void cx_ranges_free(cx_ranges *set);

/* Adding near the end costs O(log count). */
cx_status cx_ranges_add(cx_ranges *set, cx_range range, cx_error *err);

/* Whether `position` is in the set. Lowers *until to where that next changes. */
bool cx_ranges_probe(const cx_ranges *set, uint64_t position, uint64_t *until);

/* The first position from `from` on that is not in the set. */
uint64_t cx_ranges_gap(const cx_ranges *set, uint64_t from);

/* How many of the positions in `range` are in the set. */
uint64_t cx_ranges_within(const cx_ranges *set, cx_range range);

/* Each adds another set, in time linear in both. */
cx_status cx_ranges_unite(cx_ranges *set, const cx_ranges *other, cx_error *err);
cx_status cx_ranges_absorb(cx_ranges *set, cx_reader *saved, cx_error *err);

void cx_ranges_save(const cx_ranges *set, cx_bytes *out);

#endif
