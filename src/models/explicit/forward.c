#include "models/explicit/forward.h"

#include "core/memory.h"

#include <stdlib.h>

/* Rough nanoseconds for a step of one pair. */
#define WORD_COST 0.12
#define BAND_COST 0.03
#define PATHS_COST 3.0
#define ENVELOPE_COST 9.0

/* The lanes of a workspace may hold sets of this many ranks in all. */
enum { SET_RANKS = 1 << 22, SET_LANES = 256, PAIR_LANES = 2048 };

static void forward_free(cx_coupling *coupling)
{
    cx_forward *forward = (cx_forward *)coupling;
    free(forward->extremes);
    cx_bands_free(forward->bands);
    cx_ranges_free(forward->ranges);
    cx_table_free(forward->own_table);
    free(forward);
}

void cx_forward_expect_sets(cx_forward *forward)
{
    size_t unit = CX_MAX(forward->base.grain, 2); /* antithetic replicas come in pairs */
    size_t lanes = CX_MIN(SET_RANKS / forward->dynamics.table->size, SET_LANES);
    forward->base.capacity = CX_MAX(lanes / unit, 1) * unit;
}

cx_status cx_forward_new(const cx_table *table, bool ordered, cx_forward **out, cx_error *err)
{
    cx_forward *forward = cx_alloc(1, sizeof *forward, err);
    if (!forward)
        return CX_NO_MEMORY;
    if (cx_bands_find(table, &forward->bands, err) != CX_OK) {
        free(forward);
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
    forward->dynamics = (cx_dynamics){.table = table, .bands = forward->bands};
    forward->start = (cx_pair){0, table->size - 1};
    cx_forward_expect_sets(forward);
    *out = forward;
    return CX_OK;
}

bool cx_forward_is_banded(const cx_forward *forward)
{
    return forward->bands && forward->bands->count <= CX_KERNEL_BANDS &&
           forward->dynamics.table->events <= CX_KERNEL_EVENTS;
}

static void set_pair_cost(cx_forward *forward, double cost)
{
    forward->pair_cost = forward->base.step_cost = cost;
}

cx_status cx_forward_use_paths(cx_forward *forward, cx_error *err)
{
    cx_isa isa;
    CX_TRY(cx_isa_choose(&isa, err));
    const cx_table *table = forward->dynamics.table;
    forward->rule = (cx_pair_rule){.table = table, .bands = forward->bands};
    forward->patience = CX_NEVER_SPLIT;
    forward->base.capacity = PAIR_LANES;
    if (cx_forward_is_banded(forward)) {
        forward->kernel = CX_KERNEL_PICK(cx_move_by_bands, isa);
        forward->base.grain = CX_BAND_LANES;
        set_pair_cost(forward,
                      WORD_COST + BAND_COST * (forward->bands->count + table->events / 2.0));
    } else {
        forward->kernel = CX_KERNEL_PICK(cx_move_by_table, isa);
        forward->base.grain = CX_TABLE_LANES;
        set_pair_cost(forward, PATHS_COST);
    }
    return CX_OK;
}

static void list_descents(cx_pair_rule *rule)
{
    const cx_bands *bands = rule->bands;
    for (uint32_t band = 1; band < bands->count; band++) {
        cx_descent descent = {.rank = bands->first[band]};
        bool descends = false;
        for (uint32_t event = 0; event < rule->table->events; event++) {
            descent.before[event] = cx_bands_next(bands, band - 1, event, descent.rank - 1);
            descent.after[event] = cx_bands_next(bands, band, event, descent.rank);
            descends |= descent.before[event] > descent.after[event];
        }
        if (descends)
            rule->descents[rule->descent_count++] = descent;
    }
}

cx_status cx_forward_use_envelopes(cx_forward *forward, cx_error *err)
{
    CX_TRY(cx_forward_use_paths(forward, err));
    if (cx_table_is_monotone(forward->dynamics.table))
        return CX_OK;
    if (cx_forward_is_banded(forward)) {
        list_descents(&forward->rule);
        set_pair_cost(forward, forward->pair_cost + 2 * BAND_COST * forward->rule.descent_count);
        return CX_OK;
    }
    CX_TRY(cx_ranges_new(forward->dynamics.table, &forward->ranges, err));
    forward->rule.ranges = forward->ranges;
    set_pair_cost(forward, ENVELOPE_COST);
    return CX_OK;
}
