#include "models/heat_bath/lanes.h"

#include "core/memory.h"

#include <stdlib.h>

/* A block holds at most this many lanes, and this many bytes of states unless a group needs more.
 */
enum { MOST_LANES = 4096, MOST_BYTES = 1 << 20 };

/* Rough nanoseconds of work that pay for waking threads. */
#define THREADED_COST 5e4

typedef struct sweep_coupling {
    cx_coupling base;
    cx_sweeper *sweeper;
    size_t width;
} sweep_coupling;

typedef struct sweep_lanes {
    const cx_sweeper *sweeper;
    size_t width;
    cx_source source;
    int threads;
    size_t count;
    cx_sweep_group *groups;
    char *memory;
} sweep_lanes;

static size_t groups_for(const cx_sweeper *sweeper, size_t lanes)
{
    return (lanes + sweeper->lanes - 1) / sweeper->lanes;
}

static void coupling_free(cx_coupling *coupling)
{
    cx_sweeper *sweeper = ((sweep_coupling *)coupling)->sweeper;
    sweeper->ops->free(sweeper);
    free(coupling);
}

static void lanes_free(cx_lanes *opaque)
{
    sweep_lanes *lanes = opaque;
    free(lanes->groups);
    free(lanes->memory);
    free(lanes);
}

static cx_status lanes_new(const cx_coupling *base, size_t capacity, cx_lanes **out, cx_error *err)
{
    const sweep_coupling *coupling = (const sweep_coupling *)base;
    const cx_sweeper *sweeper = coupling->sweeper;
    sweep_lanes *lanes = cx_alloc(1, sizeof *lanes, err);
    if (!lanes)
        return CX_NO_MEMORY;
    size_t groups = groups_for(sweeper, capacity),
           bound_bytes = (sweeper->group_bytes + 63) & ~63UL;
    size_t stride = bound_bytes + sweeper->scratch_bytes;
    *lanes = (sweep_lanes){.sweeper = sweeper,
                           .width = coupling->width,
                           .groups = cx_alloc(groups, sizeof *lanes->groups, err),
                           .memory = cx_alloc_aligned(groups * stride, 1, err)};
    if (!lanes->groups || !lanes->memory) {
        lanes_free(lanes);
        return CX_NO_MEMORY;
    }
    for (size_t g = 0; g < groups; g++) {
        lanes->groups[g].bounds = lanes->memory + g * stride;
        lanes->groups[g].scratch = lanes->memory + g * stride + bound_bytes;
    }
    *out = lanes;
    return CX_OK;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    sweep_lanes *lanes = opaque;
    lanes->source = *source;
    lanes->threads = threads;
    lanes->count = 0;
}

/* A group's idle lanes repeat its last replica, so that what is saved depends on nothing else. */
static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    sweep_lanes *lanes = opaque;
    const cx_sweeper *sweeper = lanes->sweeper;
    (void)from;
    while (count > 0) {
        cx_sweep_group *group = &lanes->groups[lanes->count / sweeper->lanes];
        size_t first = lanes->count % sweeper->lanes, taken = CX_MIN(count, sweeper->lanes - first);
        for (size_t lane = first; lane < sweeper->lanes; lane++) {
            uint64_t replica = replicas[CX_MIN(lane - first, taken - 1)];
            group->keys[lane] = cx_source_key(&lanes->source, replica);
            group->mirrors[lane] = cx_source_mirror(&lanes->source, replica);
        }
        sweeper->ops->spread(sweeper, group->bounds, UINT32_MAX << first);
        lanes->count += taken;
        replicas += taken;
        count -= taken;
    }
}

static cx_status advance(cx_lanes *opaque, uint64_t from, uint64_t to, cx_error *err)
{
    const sweep_lanes *lanes = opaque;
    const cx_sweeper *sweeper = lanes->sweeper;
    size_t groups = groups_for(sweeper, lanes->count);
    double cost = sweeper->step_cost * (double)lanes->count * (double)(from - to);
    int threads = cost < THREADED_COST ? 1 : lanes->threads;
    (void)err;
    if (threads > 1 && groups > 1) {
#pragma omp parallel for num_threads(threads) schedule(static)
        for (size_t g = 0; g < groups; g++)
            sweeper->ops->run(sweeper, &lanes->groups[g], from, to, 1);
    } else {
        for (size_t g = 0; g < groups; g++)
            sweeper->ops->run(sweeper, &lanes->groups[g], from, to, threads);
    }
    return CX_OK;
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    const sweep_lanes *lanes = opaque;
    const cx_sweeper *sweeper = lanes->sweeper;
    const cx_sweep_group *group = lanes->groups;
    for (size_t first = 0; first < lanes->count; first += sweeper->lanes, group++) {
        uint32_t apart = sweeper->ops->apart(sweeper, group->bounds);
        for (size_t lane = 0; lane < sweeper->lanes && first + lane < lanes->count; lane++) {
            met[first + lane] = !(apart >> lane & 1);
            if (states && met[first + lane])
                sweeper->ops->write(sweeper, group->bounds, (int)lane, CX_LOWER,
                                    (int8_t *)states + (first + lane) * lanes->width);
        }
    }
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    const sweep_lanes *lanes = opaque;
    const cx_sweeper *sweeper = lanes->sweeper;
    int8_t *const states[] = {lower, upper};
    for (size_t lane = 0; lane < lanes->count; lane++)
        for (int side = CX_LOWER; side <= CX_UPPER; side++)
            sweeper->ops->write(sweeper, lanes->groups[lane / sweeper->lanes].bounds,
                                (int)(lane % sweeper->lanes), side,
                                states[side] + lane * lanes->width);
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const sweep_lanes *lanes = opaque;
    for (size_t g = 0; g < groups_for(lanes->sweeper, lanes->count); g++)
        cx_bytes_put(out, lanes->groups[g].bounds, lanes->sweeper->group_bytes);
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    sweep_lanes *lanes = opaque;
    for (size_t g = 0; g < groups_for(lanes->sweeper, lanes->count); g++)
        cx_reader_get(in, lanes->groups[g].bounds, lanes->sweeper->group_bytes);
    return in->failed ? cx_fail(err, CX_BAD_INPUT, "the saved spins are cut short") : CX_OK;
}

static const cx_coupling_ops sweep_ops = {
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

cx_status cx_sweeper_coupling(cx_sweeper *sweeper, size_t width, cx_coupling **out, cx_error *err)
{
    sweep_coupling *coupling = cx_alloc(1, sizeof *coupling, err);
    if (!coupling) {
        sweeper->ops->free(sweeper);
        return CX_NO_MEMORY;
    }
    size_t capacity = CX_MAX(sweeper->lanes, 2);
    while (capacity < MOST_LANES && 2 * capacity * width <= MOST_BYTES)
        capacity *= 2;
    coupling->base = (cx_coupling){.ops = &sweep_ops,
                                   .grain = sweeper->lanes,
                                   .capacity = capacity,
                                   .mirrors = true,
                                   .step_cost = sweeper->step_cost};
    coupling->sweeper = sweeper;
    coupling->width = width;
    *out = &coupling->base;
    return CX_OK;
}
