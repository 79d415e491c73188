/* The lanes of the forward coupling: pairs, and the sets that they split into. */
#include "core/memory.h"
#include "models/explicit/forward.h"

#include <stdlib.h>

typedef struct forward_lanes {
    const cx_forward *forward;
    cx_source source;
    int threads;
    size_t capacity;
    cx_pairs pairs;
    uint64_t *started; /* how long before time 0; it never rises from one lane to the next */
    size_t judged;     /* the lanes before this one have run out of patience */
    cx_paths *sets;    /* empty where a lane is a pair; otherwise the pair is the set's hull */
    size_t set_count;
    cx_follower follower;
    double spent;
} forward_lanes;

static void lanes_free(cx_lanes *opaque)
{
    forward_lanes *lanes = opaque;
    for (size_t lane = 0; lanes->sets && lane < lanes->capacity; lane++)
        free(lanes->sets[lane].items);
    free(lanes->sets);
    free(lanes->started);
    cx_pairs_close(&lanes->pairs);
    cx_follower_close(&lanes->follower);
    free(lanes);
}

static cx_status lanes_new(const cx_coupling *coupling, size_t capacity, cx_lanes **out,
                           cx_error *err)
{
    forward_lanes *lanes = cx_alloc(1, sizeof *lanes, err);
    if (!lanes)
        return CX_NO_MEMORY;
    lanes->forward = (const cx_forward *)coupling;
    lanes->capacity = capacity;
    lanes->sets = cx_alloc(capacity, sizeof *lanes->sets, err);
    lanes->started = cx_alloc(capacity, sizeof *lanes->started, err);
    if (!lanes->sets || !lanes->started || cx_pairs_open(&lanes->pairs, capacity, err) != CX_OK ||
        cx_follower_open(&lanes->follower, &lanes->forward->dynamics, err) != CX_OK) {
        lanes_free(lanes);
        return CX_NO_MEMORY;
    }
    *out = lanes;
    return CX_OK;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    forward_lanes *lanes = opaque;
    for (size_t lane = 0; lane < lanes->judged; lane++)
        lanes->sets[lane].count = 0;
    lanes->source = *source;
    lanes->threads = threads;
    lanes->pairs.count = lanes->judged = lanes->set_count = 0;
    lanes->spent = lanes->follower.spent = 0;
}

static void set_pair(const cx_pairs *pairs, size_t lane, cx_pair pair)
{
    pairs->low[lane] = pair.low;
    pairs->high[lane] = pair.high;
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    forward_lanes *lanes = opaque;
    const cx_pairs pairs = lanes->pairs;
    CX_KERNEL_PICK(cx_streams_seed, lanes->forward->dynamics.isa)
    (&pairs.streams, pairs.count, &lanes->source, replicas, count);
    for (size_t lane = pairs.count; lane < pairs.count + count; lane++) {
        set_pair(&pairs, lane, lanes->forward->start);
        lanes->started[lane] = from;
    }
    lanes->pairs.count += count;
}

/* The steps until the next lane runs out of patience, seen from time -now. */
static uint64_t patience_left(const forward_lanes *lanes, uint64_t now)
{
    if (lanes->judged == lanes->pairs.count)
        return UINT64_MAX;
    return lanes->forward->patience - (lanes->started[lanes->judged] - now);
}

static cx_status split_next(forward_lanes *lanes, cx_error *err)
{
    const cx_forward *forward = lanes->forward;
    size_t lane = lanes->judged++;
    uint32_t low = lanes->pairs.low[lane], high = lanes->pairs.high[lane];
    if (low == high && forward->patience > 0)
        return CX_OK;
    lanes->set_count++;
    if (forward->extremes)
        return cx_paths_list(&lanes->sets[lane], forward->extremes, forward->extreme_count, err);
    return cx_paths_span(&lanes->sets[lane], forward->dynamics.table, (cx_pair){low, high}, err);
}

static cx_status move(forward_lanes *lanes, uint64_t from, uint64_t steps, cx_error *err)
{
    const cx_forward *forward = lanes->forward;
    const cx_pairs *pairs = &lanes->pairs;
    cx_jump jump = cx_leads_jump(from);
    if (lanes->set_count < pairs->count) {
        forward->kernel(&forward->rule, pairs, from, steps);
        lanes->spent += forward->base.step_cost * (double)steps * (double)pairs->count;
    }
    for (size_t lane = 0; lanes->set_count > 0 && lane < lanes->judged; lane++) {
        cx_paths *set = &lanes->sets[lane];
        if (set->count == 0)
            continue;
        cx_noise noise = cx_noise_at(&pairs->streams, lane, from, jump);
        CX_TRY(cx_paths_follow(&lanes->follower, set, &noise, steps, lanes->threads, err));
        set_pair(pairs, lane, cx_paths_hull(set));
    }
    return CX_OK;
}

static cx_status advance(cx_lanes *opaque, uint64_t from, uint64_t to, cx_error *err)
{
    forward_lanes *lanes = opaque;
    while (from > to) {
        while (patience_left(lanes, from) == 0)
            CX_TRY(split_next(lanes, err));
        uint64_t steps = CX_MIN(from - to, patience_left(lanes, from));
        CX_TRY(move(lanes, from, steps, err));
        from -= steps;
    }
    return CX_OK;
}

static void write_states(const forward_lanes *lanes, const uint32_t *ranks, int32_t *states)
{
    for (size_t lane = 0; lane < lanes->pairs.count; lane++)
        states[lane] = (int32_t)cx_step_table_state(lanes->forward->dynamics.table, ranks[lane]);
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    const forward_lanes *lanes = opaque;
    const cx_pairs pairs = lanes->pairs;
    for (size_t lane = 0; lane < pairs.count; lane++)
        met[lane] = pairs.low[lane] == pairs.high[lane];
    if (states)
        write_states(lanes, pairs.low, states);
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    const forward_lanes *lanes = opaque;
    write_states(lanes, lanes->pairs.low, lower);
    write_states(lanes, lanes->pairs.high, upper);
}

static double spent(const cx_lanes *opaque)
{
    const forward_lanes *lanes = opaque;
    return lanes->spent + lanes->follower.spent;
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const forward_lanes *lanes = opaque;
    size_t count = lanes->pairs.count;
    cx_bytes_put(out, lanes->started, count * sizeof *lanes->started);
    cx_bytes_put(out, lanes->pairs.low, count * sizeof *lanes->pairs.low);
    cx_bytes_put(out, lanes->pairs.high, count * sizeof *lanes->pairs.high);
    cx_bytes_put_u64(out, lanes->judged);
    for (size_t lane = 0; lane < lanes->judged; lane++)
        cx_paths_save(&lanes->sets[lane], out);
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    forward_lanes *lanes = opaque;
    const cx_pairs *pairs = &lanes->pairs;
    uint32_t size = lanes->forward->dynamics.table->size;
    cx_reader_get(in, lanes->started, pairs->count * sizeof *lanes->started);
    cx_reader_get(in, pairs->low, pairs->count * sizeof *pairs->low);
    cx_reader_get(in, pairs->high, pairs->count * sizeof *pairs->high);
    uint64_t judged = cx_reader_get_u64(in);
    bool sound = !in->failed && judged <= pairs->count;
    for (size_t lane = 0; lane < pairs->count; lane++) {
        if (pairs->low[lane] > pairs->high[lane] || pairs->high[lane] >= size) {
            set_pair(pairs, lane, lanes->forward->start);
            sound = false;
        }
    }
    if (!sound)
        return cx_fail(err, CX_BAD_INPUT, "the saved paths are damaged");
    lanes->judged = judged;
    for (size_t lane = 0; lane < judged; lane++) {
        CX_TRY(cx_paths_restore(&lanes->sets[lane], size, in, err));
        lanes->set_count += lanes->sets[lane].count > 0;
    }
    return CX_OK;
}

const cx_coupling_ops cx_forward_lane_ops = {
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
