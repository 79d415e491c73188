#include "models/collector.h"

#include "core/memory.h"
#include "models/alias.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { COUPONS_HELD = 1 << 16, MOST_LANES = 4096, CACHED_COUPONS = 1 << 15 };

typedef struct collector {
    cx_coupling base;
    cx_collection collection;
    cx_alias alias;
} collector;

typedef struct lane {
    uint64_t replica;
    cx_pcg pcg;
    uint64_t count;
} lane;

typedef struct collector_lanes {
    const collector *coupling;
    cx_source source;
    size_t used;
    size_t stride; /* of both arrays: the coupons, and the blank of a step that draws none */
    lane *lanes;
    uint32_t *coupons;
    uint8_t *held;
} collector_lanes;

static void lanes_free(cx_lanes *opaque)
{
    collector_lanes *all = opaque;
    free(all->lanes);
    free(all->coupons);
    free(all->held);
    free(all);
}

static cx_status lanes_new(const cx_coupling *base, size_t capacity, cx_lanes **out, cx_error *err)
{
    collector_lanes *all = cx_alloc(1, sizeof *all, err);
    if (!all)
        return CX_NO_MEMORY;
    all->coupling = (const collector *)base;
    all->stride = all->coupling->collection.coupons + 1;
    all->lanes = cx_alloc(capacity, sizeof *all->lanes, err);
    all->coupons = cx_alloc(capacity * all->stride, sizeof *all->coupons, err);
    all->held = cx_alloc(capacity * all->stride, sizeof *all->held, err);
    if (!all->lanes || !all->coupons || !all->held) {
        lanes_free(all);
        return CX_NO_MEMORY;
    }
    *out = all;
    return CX_OK;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    (void)threads;
    collector_lanes *all = opaque;
    all->source = *source;
    all->used = 0;
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    (void)from;
    collector_lanes *all = opaque;
    memset(all->held + all->used * all->stride, 0, count * all->stride);
    for (size_t k = 0; k < count; k++) {
        all->lanes[all->used++] =
            (lane){replicas[k], cx_source_stream(&all->source, replicas[k]), 0};
        all->held[all->used * all->stride - 1] = 1; /* so that the blank is never new */
    }
}

/* Returns the time reached, which is less than `to` only if the lane has coalesced. */
static uint64_t deepen_lane(collector_lanes *all, size_t index, uint64_t time, uint64_t to)
{
    const cx_collection *collection = &all->coupling->collection;
    lane *own = &all->lanes[index];
    uint32_t *coupons = all->coupons + index * all->stride;
    uint8_t *held = all->held + index * all->stride;
    uint64_t mirror = collection->mirror_coins ? 0 : cx_source_mirror(&all->source, own->replica);
    cx_alias alias = all->coupling->alias;
    cx_pcg pcg = own->pcg;
    size_t count = own->count, needed = collection->needed;
    for (; time < to && count < needed; time++) {
        uint32_t coupon = cx_alias_pick(alias, cx_pcg_next(&pcg) ^ mirror);
        coupons[count] = coupon;
        count += 1U - held[coupon];
        held[coupon] = 1;
    }
    own->pcg = pcg;
    own->count = count;
    return time;
}

static cx_status deepen(cx_lanes *opaque, uint64_t from, uint64_t to, uint64_t *windows,
                        cx_error *err)
{
    (void)err;
    collector_lanes *all = opaque;
    size_t needed = all->coupling->collection.needed;
    for (size_t k = 0; k < all->used; k++) {
        if (all->lanes[k].count == needed && from > 0)
            continue;
        uint64_t reached = deepen_lane(all, k, from, to);
        if (all->lanes[k].count == needed)
            windows[k] = reached;
    }
    return CX_OK;
}

static void write_lane(const collector_lanes *all, size_t index, bool greatest, void *states)
{
    const cx_collection *collection = &all->coupling->collection;
    const lane *own = &all->lanes[index];
    cx_haul haul = {
        .coupons = all->coupons + index * all->stride,
        .count = own->count,
        .held = all->held + index * all->stride,
        .coins = cx_pcg_of_key(cx_key_child(cx_source_key(&all->source, own->replica), 0)),
        .mirror = cx_source_mirror(&all->source, own->replica),
    };
    collection->write(collection->model, &haul, greatest,
                      (char *)states + index * cx_model_state_bytes(collection->model));
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    const collector_lanes *all = opaque;
    for (size_t k = 0; k < all->used; k++) {
        met[k] = all->lanes[k].count == all->coupling->collection.needed;
        if (met[k] && states)
            write_lane(all, k, false, states);
    }
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    const collector_lanes *all = opaque;
    for (size_t k = 0; k < all->used; k++) {
        write_lane(all, k, false, lower);
        write_lane(all, k, true, upper);
    }
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const collector_lanes *all = opaque;
    for (size_t k = 0; k < all->used; k++) {
        cx_bytes_put(out, &all->lanes[k], sizeof(lane));
        cx_bytes_put(out, all->coupons + k * all->stride, all->lanes[k].count * sizeof(uint32_t));
    }
}

static bool restore_lane(collector_lanes *all, size_t index, cx_reader *in)
{
    lane *own = &all->lanes[index];
    uint32_t *coupons = all->coupons + index * all->stride;
    uint8_t *held = all->held + index * all->stride;
    cx_reader_get(in, own, sizeof *own);
    if (own->count > all->coupling->collection.needed)
        return false;
    cx_reader_get(in, coupons, own->count * sizeof *coupons);
    for (size_t k = 0; k < own->count; k++) {
        if (coupons[k] >= all->stride || held[coupons[k]])
            return false;
        held[coupons[k]] = 1;
    }
    return !in->failed;
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    collector_lanes *all = opaque;
    for (size_t k = 0; k < all->used; k++)
        if (!restore_lane(all, k, in))
            return cx_fail(err, CX_BAD_INPUT, "the saved lanes do not fit this model");
    return CX_OK;
}

static void release(cx_coupling *base)
{
    free(((collector *)base)->alias.columns);
    free(base);
}

cx_status cx_collector_new(const cx_collection *collection, cx_method method, cx_coupling **out,
                           cx_error *err)
{
    static const cx_coupling_ops ops = {
        .free = release,
        .lanes_new = lanes_new,
        .lanes_free = lanes_free,
        .reset = reset,
        .admit = admit,
        .deepen = deepen,
        .collect = collect,
        .bounds = bounds,
        .save = save,
        .restore = restore,
    };
    if (method != CX_METHOD_CFTP_MONOTONE && method != CX_METHOD_CFTP_ALL)
        return cx_fail(err, CX_UNSUPPORTED, "the %s model has no such coupling",
                       collection->model->type);
    collector *coupling = cx_alloc(1, sizeof *coupling, err);
    if (!coupling)
        return CX_NO_MEMORY;
    coupling->base = (cx_coupling){
        .ops = &ops,
        .grain = 1,
        .capacity = CX_MIN(2 * (COUPONS_HELD / collection->coupons + 1), MOST_LANES),
        .mirrors = true,
        .step_cost = collection->coupons > CACHED_COUPONS ? 6 : 2.5,
        .window_hint = collection->needed,
    };
    snprintf(coupling->base.reason, sizeof coupling->base.reason, "%s", collection->reason);
    coupling->collection = *collection;
    coupling->collection.weights = NULL;
    if (cx_alias_init(&coupling->alias, collection->weights, collection->coupons + 1, err) !=
        CX_OK) {
        release(&coupling->base);
        return CX_NO_MEMORY;
    }
    *out = &coupling->base;
    return CX_OK;
}
