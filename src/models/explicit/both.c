#include "models/explicit/both.h"

#include "core/memory.h"

#include <stdlib.h>

static const char *const side_names[CX_SIDES] = {"lower", "upper"};

static void both_free(cx_model *model)
{
    cx_both *both = (cx_both *)model;
    for (size_t side = 0; side < CX_SIDES; side++)
        cx_model_free(&both->side[side]->base);
}

/* The rewards come last; `state` is before them unless it is not increasing. */
static cx_status observe(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    (void)err;
    const cx_chain *chain = ((const cx_both *)model)->side[0]->chain;
    size_t first_reward = model->observable_count / CX_SIDES - chain->reward_count;
    for (size_t k = 0; k < model->observable_count; k++) {
        const int32_t *state = (const int32_t *)states + k % CX_SIDES;
        const double *reward =
            k / CX_SIDES < first_reward ? NULL : chain->rewards[k / CX_SIDES - first_reward].values;
        for (size_t i = 0; i < count; i++)
            values[k * stride + i] = reward ? reward[state[CX_SIDES * i]] : state[CX_SIDES * i];
    }
    return CX_OK;
}

static cx_status refuse(cx_error *err)
{
    return cx_fail(err, CX_UNSUPPORTED, "it samples one bound at a time, and `bound` is both");
}

static cx_status no_reversal(const cx_model *model, const cx_sampler_options *options,
                             cx_reversal **out, cx_error *err)
{
    (void)model;
    (void)options;
    (void)out;
    return refuse(err);
}

static cx_status no_duality(const cx_model *model, const cx_sampler_options *options,
                            cx_duality **out, cx_error *err)
{
    (void)model;
    (void)options;
    (void)out;
    return refuse(err);
}

static const cx_model_ops both_ops = {
    .free = both_free,
    .observe = observe,
    .coupling = cx_both_coupling,
    .reversal = no_reversal,
    .duality = no_duality,
};

static cx_status add_sides(cx_model *model, cx_observable observable, cx_error *err)
{
    for (size_t side = 0; side < CX_SIDES; side++) {
        char *name = cx_format(err, "%s_%s", observable.name, side_names[side]);
        cx_status status =
            name ? cx_model_add_observable(model, name, observable, err) : CX_NO_MEMORY;
        free(name);
        CX_TRY(status);
    }
    return CX_OK;
}

static cx_status describe(cx_model *model, const cx_model *lower, cx_error *err)
{
    for (size_t k = 0; k < lower->observable_count; k++)
        if (lower->observables[k].increasing)
            CX_TRY(add_sides(model, lower->observables[k], err));
    model->labels = cx_alloc(CX_SIDES, sizeof *model->labels, err);
    if (!model->labels)
        return CX_NO_MEMORY;
    model->label_count = CX_SIDES;
    for (size_t side = 0; side < CX_SIDES; side++)
        model->labels[side] = cx_format(err, "%s", side_names[side]);
    return model->labels[0] && model->labels[1] ? CX_OK : CX_NO_MEMORY;
}

cx_status cx_both_new(cx_model *lower, cx_model *upper, cx_model **out, cx_error *err)
{
    cx_both *both = cx_alloc(1, sizeof *both, err);
    if (!both) {
        cx_model_free(lower);
        cx_model_free(upper);
        return CX_NO_MEMORY;
    }
    *both = (cx_both){
        .base = {.ops = &both_ops,
                 .type = lower->type,
                 .time_unit = lower->time_unit,
                 .element = CX_INT32,
                 .width = CX_SIDES,
                 .value_high = lower->value_high,
                 .bound = "both",
                 .candidates = {CX_METHOD_CFTP_MONOTONE, CX_METHOD_CFTP_ALL}},
        .side = {(cx_explicit *)lower, (cx_explicit *)upper},
    };
    cx_status status = describe(&both->base, lower, err);
    if (status == CX_OK)
        *out = &both->base;
    else
        cx_model_free(&both->base);
    return status;
}
