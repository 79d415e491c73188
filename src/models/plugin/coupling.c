/* CFTP on a plugin: each lane is a pair of bounds, and one path once they have met. */
#include "core/coupling.h"
#include "core/memory.h"
#include "models/plugin/plugin.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_LANES = 1024, BLOCK_BYTES = 1 << 22, STEPS_BETWEEN_LOOKS = 8 };

typedef struct plugin_coupling {
    cx_coupling base;
    const cx_plugin_model *model;
    bool by_envelope;
} plugin_coupling;

typedef struct plugin_lanes {
    const cx_plugin_model *model;
    bool by_envelope;
    cx_source source;
    size_t count;
    uint64_t *replicas;
    char *bounds;
    uint64_t *words;
} plugin_lanes;

static char *bounds_of(const plugin_lanes *lanes, size_t lane)
{
    return lanes->bounds + 2 * lane * lanes->model->stride;
}

static bool have_met(const cx_plugin_model *model, const char *bounds)
{
    return memcmp(bounds, bounds + model->stride, model->bytes) == 0;
}

static void coupling_free(cx_coupling *coupling)
{
    free(coupling);
}

static void lanes_free(cx_lanes *opaque)
{
    plugin_lanes *lanes = opaque;
    free(lanes->replicas);
    free(lanes->bounds);
    free(lanes->words);
    free(lanes);
}

static cx_status lanes_new(const cx_coupling *base, size_t capacity, cx_lanes **out, cx_error *err)
{
    const plugin_coupling *coupling = (const plugin_coupling *)base;
    plugin_lanes *lanes = cx_alloc(1, sizeof *lanes, err);
    if (!lanes)
        return CX_NO_MEMORY;
    lanes->model = coupling->model;
    lanes->by_envelope = coupling->by_envelope;
    lanes->replicas = cx_alloc(capacity, sizeof *lanes->replicas, err);
    lanes->bounds = cx_alloc_aligned(2 * capacity, lanes->model->stride, err);
    lanes->words = cx_alloc_aligned(lanes->model->chain.words, sizeof *lanes->words, err);
    if (!lanes->replicas || !lanes->bounds || !lanes->words) {
        lanes_free(lanes);
        return CX_NO_MEMORY;
    }
    *out = lanes;
    return CX_OK;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    (void)threads;
    plugin_lanes *lanes = opaque;
    lanes->source = *source;
    lanes->count = 0;
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    (void)from;
    plugin_lanes *lanes = opaque;
    for (size_t k = 0; k < count; k++, lanes->count++) {
        lanes->replicas[lanes->count] = replicas[k];
        memcpy(bounds_of(lanes, lanes->count), lanes->model->extremes, 2 * lanes->model->stride);
    }
}

static cx_status advance(cx_lanes *opaque, uint64_t from, uint64_t to, cx_error *err)
{
    (void)err;
    plugin_lanes *lanes = opaque;
    const cx_plugin_model *model = lanes->model;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        cx_key key = cx_source_key(&lanes->source, lanes->replicas[lane]);
        uint64_t mirror = cx_source_mirror(&lanes->source, lanes->replicas[lane]);
        char *bounds = bounds_of(lanes, lane);
        bool met = false;
        for (uint64_t s = from; s > to; s--) {
            met = met || (s % STEPS_BETWEEN_LOOKS == 0 && have_met(model, bounds));
            cx_plugin_words(model, cx_key_child(key, s), mirror, lanes->words);
            if (met)
                model->plugin->update(model->chain.data, bounds, lanes->words);
            else
                cx_plugin_move_bounds(model, lanes->by_envelope, bounds, lanes->words);
        }
        if (met)
            memcpy(bounds + model->stride, bounds, model->bytes);
    }
    return CX_OK;
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    const plugin_lanes *lanes = opaque;
    size_t bytes = lanes->model->bytes;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        met[lane] = have_met(lanes->model, bounds_of(lanes, lane));
        if (met[lane] && states)
            memcpy((char *)states + lane * bytes, bounds_of(lanes, lane), bytes);
    }
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    const plugin_lanes *lanes = opaque;
    size_t bytes = lanes->model->bytes;
    for (size_t lane = 0; lane < lanes->count; lane++) {
        memcpy((char *)lower + lane * bytes, bounds_of(lanes, lane), bytes);
        memcpy((char *)upper + lane * bytes, bounds_of(lanes, lane) + lanes->model->stride, bytes);
    }
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const plugin_lanes *lanes = opaque;
    cx_bytes_put(out, lanes->bounds, 2 * lanes->count * lanes->model->stride);
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    plugin_lanes *lanes = opaque;
    cx_reader_get(in, lanes->bounds, 2 * lanes->count * lanes->model->stride);
    return in->failed ? cx_fail(err, CX_BAD_INPUT, "the saved states are cut short") : CX_OK;
}

static const cx_coupling_ops coupling_ops = {
    .free = coupling_free,
    .lanes_new = lanes_new,
    .lanes_free = lanes_free,
    .reset = reset,
    .admit = admit,
    .advance = advance,
    .collect = collect,
    .bounds = bounds,
    .save = save,
    .restore = restore,
};

cx_status cx_plugin_coupling(const cx_model *base, cx_method method, cx_coupling **out,
                             cx_error *err)
{
    const cx_plugin_model *model = (const cx_plugin_model *)base;
    bool by_envelope = method == CX_METHOD_CFTP_ENVELOPE && model->plugin->envelope;
    if (method != CX_METHOD_CFTP_MONOTONE && method != CX_METHOD_CFTP_ENVELOPE)
        return cx_fail(err, CX_UNSUPPORTED, "a plugin gives only bounds on its states");
    if (!by_envelope && !model->plugin->monotone)
        return cx_fail(err, CX_UNSUPPORTED, "the plugin does not declare its update monotone");
    plugin_coupling *coupling = cx_alloc(1, sizeof *coupling, err);
    if (!coupling)
        return CX_NO_MEMORY;
    coupling->model = model;
    coupling->by_envelope = by_envelope;
    coupling->base = (cx_coupling){
        .ops = &coupling_ops,
        .grain = 1,
        .capacity = 2 * CX_MAX(CX_MIN(BLOCK_BYTES / model->stride, MOST_LANES) / 2, 1),
        .mirrors = true,
        .step_cost = model->step_cost,
    };
    snprintf(coupling->base.reason, sizeof coupling->base.reason, "the plugin %s",
             by_envelope ? "gives an envelope" : "declares its update monotone");
    *out = &coupling->base;
    return CX_OK;
}
