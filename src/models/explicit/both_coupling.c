/* Two couplings on one source. A lane has met once it has in both. */
#include "core/coupling.h"
#include "core/memory.h"
#include "models/explicit/both.h"

#include <stdio.h>
#include <stdlib.h>

typedef struct twin {
    cx_coupling base;
    cx_coupling *side[CX_SIDES];
} twin;

typedef struct twin_lanes {
    const cx_coupling_ops *ops[CX_SIDES];
    cx_lanes *side[CX_SIDES];
    size_t count;
    uint8_t *met;
    int32_t *lower, *upper;
} twin_lanes;

static void twin_free(cx_coupling *coupling)
{
    twin *self = (twin *)coupling;
    for (size_t side = 0; side < CX_SIDES; side++)
        if (self->side[side])
            self->side[side]->ops->free(self->side[side]);
    free(self);
}

static void lanes_free(cx_lanes *opaque)
{
    twin_lanes *lanes = opaque;
    for (size_t side = 0; side < CX_SIDES; side++)
        if (lanes->side[side])
            lanes->ops[side]->lanes_free(lanes->side[side]);
    free(lanes->met);
    free(lanes->lower);
    free(lanes->upper);
    free(lanes);
}

static cx_status lanes_new(const cx_coupling *coupling, size_t capacity, cx_lanes **out,
                           cx_error *err)
{
    twin_lanes *lanes = cx_alloc(1, sizeof *lanes, err);
    if (!lanes)
        return CX_NO_MEMORY;
    lanes->met = cx_alloc(capacity, sizeof *lanes->met, err);
    lanes->lower = cx_alloc(capacity, sizeof *lanes->lower, err);
    lanes->upper = cx_alloc(capacity, sizeof *lanes->upper, err);
    cx_status status = lanes->met && lanes->lower && lanes->upper ? CX_OK : CX_NO_MEMORY;
    for (size_t side = 0; side < CX_SIDES && status == CX_OK; side++) {
        const cx_coupling *own = ((const twin *)coupling)->side[side];
        lanes->ops[side] = own->ops;
        status = own->ops->lanes_new(own, capacity, &lanes->side[side], err);
    }
    if (status == CX_OK)
        *out = lanes;
    else
        lanes_free(lanes);
    return status;
}

static void reset(cx_lanes *opaque, const cx_source *source, int threads)
{
    twin_lanes *lanes = opaque;
    lanes->count = 0;
    for (size_t side = 0; side < CX_SIDES; side++)
        lanes->ops[side]->reset(lanes->side[side], source, threads);
}

static void admit(cx_lanes *opaque, const uint64_t *replicas, size_t count, uint64_t from)
{
    twin_lanes *lanes = opaque;
    lanes->count += count;
    for (size_t side = 0; side < CX_SIDES; side++)
        lanes->ops[side]->admit(lanes->side[side], replicas, count, from);
}

static cx_status advance(cx_lanes *opaque, uint64_t from, uint64_t to, cx_error *err)
{
    twin_lanes *lanes = opaque;
    for (size_t side = 0; side < CX_SIDES; side++)
        CX_TRY(lanes->ops[side]->advance(lanes->side[side], from, to, err));
    return CX_OK;
}

static void interleave(const int32_t *from, size_t count, size_t side, int32_t *pairs)
{
    for (size_t lane = 0; pairs && lane < count; lane++)
        pairs[CX_SIDES * lane + side] = from[lane];
}

static void collect(cx_lanes *opaque, uint8_t *met, void *states)
{
    twin_lanes *lanes = opaque;
    for (size_t side = 0; side < CX_SIDES; side++) {
        lanes->ops[side]->collect(lanes->side[side], side == 0 ? met : lanes->met, lanes->lower);
        interleave(lanes->lower, lanes->count, side, states);
    }
    for (size_t lane = 0; lane < lanes->count; lane++)
        met[lane] &= lanes->met[lane];
}

static void bounds(cx_lanes *opaque, void *lower, void *upper)
{
    twin_lanes *lanes = opaque;
    for (size_t side = 0; side < CX_SIDES; side++) {
        lanes->ops[side]->bounds(lanes->side[side], lanes->lower, lanes->upper);
        interleave(lanes->lower, lanes->count, side, lower);
        interleave(lanes->upper, lanes->count, side, upper);
    }
}

static double spent(const cx_lanes *opaque)
{
    const twin_lanes *lanes = opaque;
    return lanes->ops[0]->spent(lanes->side[0]) + lanes->ops[1]->spent(lanes->side[1]);
}

static void save(const cx_lanes *opaque, cx_bytes *out)
{
    const twin_lanes *lanes = opaque;
    for (size_t side = 0; side < CX_SIDES; side++)
        lanes->ops[side]->save(lanes->side[side], out);
}

static cx_status restore(cx_lanes *opaque, cx_reader *in, cx_error *err)
{
    twin_lanes *lanes = opaque;
    for (size_t side = 0; side < CX_SIDES; side++)
        CX_TRY(lanes->ops[side]->restore(lanes->side[side], in, err));
    return CX_OK;
}

static const cx_coupling_ops twin_ops = {
    .free = twin_free,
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

cx_status cx_both_coupling(const cx_model *model, cx_method method, cx_coupling **out,
                           cx_error *err)
{
    twin *self = cx_alloc(1, sizeof *self, err);
    if (!self)
        return CX_NO_MEMORY;
    for (size_t side = 0; side < CX_SIDES; side++) {
        cx_status status = cx_explicit_forward(((const cx_both *)model)->side[side], method,
                                               &self->side[side], err);
        if (status != CX_OK) {
            twin_free(&self->base);
            return status;
        }
    }
    const cx_coupling *lower = self->side[0], *upper = self->side[1];
    self->base = *(lower->grain > upper->grain ? lower : upper);
    self->base.ops = &twin_ops;
    self->base.step_cost = lower->step_cost + upper->step_cost;
    snprintf(self->base.reason, sizeof self->base.reason,
             "both bounds are monotone, and they share their random numbers");
    *out = &self->base;
    return CX_OK;
}
