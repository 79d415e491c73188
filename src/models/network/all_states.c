/* All states make the same move, as in the envelope, which then gives the same samples. But shared
 * moves may keep states apart for ever, or all but: batches preserve the difference of two lengths
 * modulo their size, until a queue overflows. So if a trial shows it to be much quicker, each state
 * draws a move of its own. Those paths are sure to meet, because the class is closed and aperiodic:
 * any move, repeated, comes to a state that it leaves alone. */
#include "models/network/all_states.h"

#include "core/memory.h"
#include "models/network/closing.h"
#include "models/network/listing.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>

/* Rough nanoseconds for a step, and for each state in it. */
#define STEP_COST 5.0
#define SHARED_STATE_COST 1.5
#define OWN_STATE_COST 8.0

#define LEAST_TRIAL_COST 2e7
#define TRIAL_COST_A_STATE 500.0
#define OWN_MOVES_MUST_GAIN 8.0

enum { STEPS_A_DRAW = 64, TRIAL_LANES = 4, MOST_LANES = 1024, STATES_IN_ALL_LANES = 1 << 20 };

typedef struct all_states {
    cx_coupling base;
    const cx_network *network;
    cx_listing listing;
    bool own_moves;
} all_states;

typedef struct set_lanes {
    const all_states *coupling;
    cx_source source;
    size_t count;
    cx_mover *movers;
    uint32_t *sizes;
    uint32_t *members; /* room for the whole class in each lane */
    uint8_t *seen;     /* zero between steps */
    int32_t *lengths;
    double spent;
} set_lanes;

static void coupling_free(cx_coupling *coupling)
{
    cx_listing_release(&((all_states *)coupling)->listing);
    free(coupling);
}

static void lanes_free(cx_lanes *opaque)
{
    set_lanes *lanes = opaque;
    free(lanes->movers);
    free(lanes->sizes);
    free(lanes->members);
    free(lanes->seen);
    free(lanes->lengths);
    free(lanes);
}

static cx_status lanes_new(const cx_coupling *base, size_t capacity, cx_lanes **out, cx_error *err)
{
    const all_states *coupling = (const all_states *)base;
    set_lanes *lanes = cx_alloc(1, sizeof *lanes, err);
    if (!lanes)
        return CX_NO_MEMORY;
    lanes->coupling = coupling;
    lanes->movers = cx_alloc(capacity, sizeof *lanes->movers, err);
    lanes->sizes = cx_alloc(capacity, sizeof *lanes->sizes, err);
    lanes->members = cx_alloc(capacity * coupling->listing.size, sizeof *lanes->members, err);
    lanes->seen = cx_alloc(coupling->listing.size, sizeof *lanes->seen, err);
    lanes->lengths = cx_alloc(coupling->network->plan.queue_count, sizeof *lanes->lengths, err);
    if (!lanes->movers || !lanes->sizes || !lanes->members || !lanes->seen || !lanes->lengths) {
        lanes_free(lanes);
        return CX_NO_MEMORY;
    }
    *out = lanes;
    return CX_OK;
}

static uint32_t *members_of(const set_lanes *lanes, size_t lane)
{
    return lanes->members + lane * lanes->coupling->listing.size;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    (void)threads;
    set_lanes *lanes = opaque;
    lanes->source = *source;
    lanes->count = 0;
    lanes->spent = 0;
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    (void)from;
    set_lanes *lanes = opaque;
    uint32_t size = lanes->coupling->listing.size;
    for (size_t k = 0; k < count; k++, lanes->count++) {
        lanes->movers[lanes->count] = cx_mover_of(&lanes->source, replicas[k]);
        lanes->sizes[lanes->count] = size;
        uint32_t *members = members_of(lanes, lanes->count);
        for (uint32_t member = 0; member < size; member++)
            members[member] = member;
    }
}

/* Replaces each member by its entry of `next`, or by itself if that is NULL, and drops repeats. */
static inline uint32_t merge(uint32_t *members, uint32_t size, const uint32_t *next, uint8_t *seen)
{
    uint32_t kept = 0;
    for (uint32_t k = 0; k < size; k++) {
        uint32_t member = next ? next[members[k]] : members[k];
        members[kept] = member;
        kept += !seen[member];
        seen[member] = 1;
    }
    for (uint32_t k = 0; k < kept; k++)
        seen[members[k]] = 0;
    return kept;
}

static void share_moves(set_lanes *lanes, size_t lane, uint64_t from, uint64_t to, cx_jump jump)
{
    const cx_listing *listing = &lanes->coupling->listing;
    const cx_mover *mover = &lanes->movers[lane];
    uint32_t *members = members_of(lanes, lane), size = lanes->sizes[lane], moves[STEPS_A_DRAW];
    cx_pcg stream = cx_pcg_of_key(mover->key);
    cx_pcg_jump(&stream, jump);
    uint64_t moved = 0;
    for (size_t count; from > to; from -= count) {
        count = cx_moves_draw(&lanes->coupling->network->moves, mover, &stream, from, STEPS_A_DRAW,
                              moves);
        count = CX_MIN(count, from - to);
        for (size_t k = 0; k < count; k++) {
            moved += size;
            size =
                merge(members, size, listing->next + (size_t)moves[k] * listing->size, lanes->seen);
        }
    }
    lanes->sizes[lane] = size;
    lanes->spent += SHARED_STATE_COST * (double)moved;
}

static void draw_own_moves(set_lanes *lanes, size_t lane, uint64_t from, uint64_t to)
{
    const cx_listing *listing = &lanes->coupling->listing;
    const cx_mover *mover = &lanes->movers[lane];
    uint32_t *members = members_of(lanes, lane), size = lanes->sizes[lane];
    for (uint64_t step = from; step > to; step--) {
        cx_key key = cx_key_child(mover->key, step);
        for (uint32_t k = 0; k < size; k++) {
            cx_pcg stream = cx_pcg_of_key(cx_key_child(key, members[k]));
            size_t move = cx_moves_pick(&lanes->coupling->network->moves,
                                        cx_pcg_next(&stream) ^ mover->mirror);
            members[k] = listing->next[move * listing->size + members[k]];
        }
        lanes->spent += OWN_STATE_COST * size;
        size = merge(members, size, NULL, lanes->seen);
    }
    lanes->sizes[lane] = size;
}

static void advance_lanes(set_lanes *lanes, uint64_t from, uint64_t to)
{
    cx_jump jump = cx_moves_jump(&lanes->coupling->network->moves, from);
    for (size_t lane = 0; lane < lanes->count; lane++) {
        if (lanes->coupling->own_moves)
            draw_own_moves(lanes, lane, from, to);
        else
            share_moves(lanes, lane, from, to, jump);
    }
    lanes->spent += STEP_COST * (double)lanes->count * (double)(from - to);
}

static cx_status advance(cx_lanes *lanes, uint64_t from, uint64_t to, cx_error *err)
{
    (void)err;
    advance_lanes(lanes, from, to);
    return CX_OK;
}

static void write_member(const all_states *coupling, uint32_t member, int32_t *lengths)
{
    cx_listing_lengths(coupling->network, coupling->listing.state[member], lengths);
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    const set_lanes *lanes = opaque;
    size_t queues = lanes->coupling->network->plan.queue_count;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        met[lane] = lanes->sizes[lane] == 1;
        if (met[lane] && states)
            write_member(lanes->coupling, *members_of(lanes, lane),
                         (int32_t *)states + lane * queues);
    }
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    const set_lanes *lanes = opaque;
    size_t queues = lanes->coupling->network->plan.queue_count;
    int32_t *low = lower, *high = upper, *lengths = lanes->lengths;
    for (size_t lane = 0; lane < lanes->count; lane++, low += queues, high += queues) {
        for (uint32_t k = 0; k < lanes->sizes[lane]; k++) {
            write_member(lanes->coupling, members_of(lanes, lane)[k], lengths);
            for (size_t queue = 0; queue < queues; queue++) {
                low[queue] = k > 0 ? CX_MIN(low[queue], lengths[queue]) : lengths[queue];
                high[queue] = k > 0 ? CX_MAX(high[queue], lengths[queue]) : lengths[queue];
            }
        }
    }
}

static double spent(const cx_lanes *lanes)
{
    return ((const set_lanes *)lanes)->spent;
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const set_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        cx_bytes_put_u64(out, lanes->sizes[lane]);
        cx_bytes_put(out, members_of(lanes, lane), lanes->sizes[lane] * sizeof *lanes->members);
    }
}

static bool restore_lane(set_lanes *lanes, size_t lane, cx_reader *in)
{
    uint64_t size = cx_reader_get_u64(in), limit = lanes->coupling->listing.size;
    if (size < 1 || size > limit)
        return false;
    uint32_t *members = members_of(lanes, lane);
    lanes->sizes[lane] = (uint32_t)size;
    cx_reader_get(in, members, size * sizeof *members);
    for (uint32_t k = 0; k < size; k++)
        if (members[k] >= limit)
            return false;
    return !in->failed;
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    set_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->count; lane++)
        if (!restore_lane(lanes, lane, in))
            return cx_fail(err, CX_BAD_INPUT, "saved sets of states are damaged");
    return CX_OK;
}

static const cx_coupling_ops ops = {
    .free = coupling_free,
    .lanes_new = lanes_new,
    .lanes_free = lanes_free,
    .reset = reset,
    .admit = admit,
    .advance = advance,
    .collect = collect,
    .bounds = bounds,
    .spent = spent,
    .save = save,
    .restore = restore,
};

/* The mean cost for a few lanes' states to meet, or INFINITY if the first exceeds the budget. */
static double try_moves(set_lanes *lanes, double budget)
{
    double total = 0;
    uint64_t replica = 0;
    for (; replica < TRIAL_LANES && total < budget / 2; replica++) {
        reset(lanes, &(cx_source){.key = cx_key_of_pilot()}, 1);
        admit(lanes, &replica, 1, CX_TRIAL_START);
        for (uint64_t done = 0, next; lanes->sizes[0] > 1 && lanes->spent < budget; done = next) {
            next = done + done / 8 + 1;
            advance_lanes(lanes, CX_TRIAL_START - done, CX_TRIAL_START - next);
        }
        if (lanes->sizes[0] > 1 && replica == 0)
            return INFINITY;
        total += lanes->spent;
    }
    return total / (double)replica;
}

static cx_status choose_moves(all_states *coupling, cx_error *err)
{
    cx_lanes *lanes;
    CX_TRY(lanes_new(&coupling->base, 1, &lanes, err));
    double budget = LEAST_TRIAL_COST + TRIAL_COST_A_STATE * coupling->listing.size;
    double shared = try_moves(lanes, budget);
    coupling->own_moves = true;
    double own = try_moves(lanes, CX_MIN(budget, shared));
    lanes_free(lanes);
    coupling->own_moves = OWN_MOVES_MUST_GAIN * own < shared;
    if (isfinite(shared) || isfinite(own))
        return CX_OK;
    /* Neither trial tells. That some run of events closes the envelope is enough only for a
     * monotone network: otherwise the run may be an overflow that never comes. */
    const cx_network *network = coupling->network;
    cx_closing closing = {.closes = network->envelope_steps > 0};
    if (!network->not_monotone)
        CX_TRY(cx_network_search_closing(network, &closing, err));
    coupling->own_moves = !closing.closes;
    return CX_OK;
}

cx_status cx_network_all_states_new(const cx_network *network, const char *why, cx_coupling **out,
                                    cx_error *err)
{
    all_states *coupling = cx_alloc(1, sizeof *coupling, err);
    if (!coupling)
        return CX_NO_MEMORY;
    coupling->network = network;
    cx_status status = cx_listing_init(network, &coupling->listing, err);
    if (status == CX_OK)
        status = choose_moves(coupling, err);
    if (status != CX_OK) {
        coupling_free(&coupling->base);
        return status;
    }
    uint32_t size = coupling->listing.size;
    coupling->base = (cx_coupling){
        .ops = &ops,
        .grain = 1,
        .capacity = 2 * CX_MAX(CX_MIN(STATES_IN_ALL_LANES / size, MOST_LANES) / 2, 1),
        .mirrors = true,
        .step_cost = STEP_COST + size / 4.0, /* the sets shrink quickly */
    };
    snprintf(coupling->base.reason, sizeof coupling->base.reason,
             "%s, so its %u recurrent states are followed one by one%s", why, size,
             coupling->own_moves ? ", each with events of its own" : "");
    *out = &coupling->base;
    return CX_OK;
}
