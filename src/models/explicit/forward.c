#include "models/explicit/forward.h"

#include "core/memory.h"

#include <stdlib.h>

/* Rough nanoseconds for a step of one pair. */
#define WORD_COST 0.03
#define BAND_COST 0.022
#define PATHS_COST 4.0
#define ENVELOPE_COST 11.0

/* The lanes of a workspace may hold sets of this many ranks in all. */
enum { SET_RANKS = 1 << 22, SET_LANES = 256, PAIR_LANES = 2048 };

enum { LARGE_SWEEP = 1 << 17 };

static void forward_free(cx_coupling *coupling)
{
    cx_forward *forward = (cx_forward *)coupling;
    free(forward->extremes);
    free(forward->idle);
    cx_bands_free(forward->bands);
    cx_range_index_free(forward->ranges);
    cx_step_table_free(forward->own_table);
    free(forward);
}

void cx_forward_expect_sets(cx_forward *forward)
{
    uint32_t size = forward->dynamics.table->size;
    /* No pilot could finish such a sweep. Its first steps cost the most, so a window that fails
     * wastes nearly a whole one, and one that is too long little more than a step on all states. */
    if (size >= LARGE_SWEEP && !forward->dynamics.bands)
        forward->base.window_hint = size;
    if (!forward->banded)
        forward->base.grain = 1;
    size_t unit = CX_MAX(forward->base.grain, 2); /* antithetic replicas come in pairs */
    size_t lanes = CX_MIN(SET_RANKS / size, SET_LANES);
    forward->base.capacity = CX_MAX(lanes / unit, 1) * unit;
}

cx_status cx_forward_new(const cx_step_table *table, bool ordered, cx_forward **out, cx_error *err)
{
    cx_isa isa;
    CX_TRY(cx_isa_choose(&isa, err));
    cx_forward *forward = cx_alloc(1, sizeof *forward, err);
    if (!forward)
        return CX_NO_MEMORY;
    double idleness;
    if (cx_bands_find(table, &forward->bands, err) != CX_OK ||
        cx_idle_find(table, &forward->idle, &idleness, err) != CX_OK) {
        forward_free(&forward->base);
        return CX_NO_MEMORY;
    }
    forward->ops = cx_forward_lane_ops;
    forward->ops.free = forward_free;
    if (!ordered)
        forward->ops.bounds = NULL;
    forward->base = (cx_coupling){
        .ops = &forward->ops,
        .grain = 1,
        .mirrors = true,
        .step_cost = forward->bands ? 10 : 10 + table->size / 8.0,
    };
    forward->dynamics = (cx_dynamics){.table = table,
                                      .isa = isa,
                                      .bands = forward->bands,
                                      .idle = forward->idle,
                                      .idleness = idleness};
    forward->start = cx_step_table_hull(table);
    cx_forward_expect_sets(forward);
    *out = forward;
    return CX_OK;
}

static void use_pairs(cx_forward *forward, bool envelopes)
{
    const cx_step_table *table = forward->dynamics.table;
    const cx_folded *folded = &forward->rule.folded;
    forward->rule.table = table;
    forward->banded = cx_folded_init(&forward->rule.folded, table, forward->bands, envelopes);
    if (forward->banded) {
        forward->kernel = CX_KERNEL_PICK(cx_move_by_bands, forward->dynamics.isa);
        forward->base.step_cost =
            WORD_COST + BAND_COST * (folded->bands + folded->events / 2.0 + 2 * folded->descents);
    } else {
        forward->kernel = CX_KERNEL_PICK(cx_move_by_table, forward->dynamics.isa);
        forward->base.step_cost = envelopes ? ENVELOPE_COST : PATHS_COST;
    }
    forward->base.grain = forward->banded ? CX_BAND_LANES : CX_TABLE_LANES;
    forward->base.capacity = PAIR_LANES;
    forward->base.window_hint = 0;
    forward->patience = CX_NEVER_SPLIT;
}

void cx_forward_use_paths(cx_forward *forward)
{
    use_pairs(forward, false);
}

cx_status cx_forward_use_envelopes(cx_forward *forward, cx_error *err)
{
    bool descends = !cx_step_table_is_monotone(forward->dynamics.table);
    use_pairs(forward, descends);
    if (descends && !forward->banded)
        CX_TRY(cx_range_index_new(forward->dynamics.table, &forward->ranges, err));
    forward->rule.ranges = forward->ranges;
    return CX_OK;
}
