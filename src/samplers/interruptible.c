#include "samplers/interruptible.h"

#include "core/memory.h"
#include "samplers/interruptible/block.h"
#include "samplers/interruptible/pilot.h"

#include <inttypes.h>
#include <stdio.h>

#define PRICING_BUDGET 3e7
#define RESTART_BUDGET 3e8
#define BLOCK_COST 1e7

enum { PRICING_SEARCHES = 64, MOST_BLOCK_SIZE = 16384, MOST_BLOCK_BYTES = 4 << 20 };

/* Restarts are refused once this many searches, and all that the budget allows, have failed. */
enum { HOPELESS_SEARCHES = 1000 };

static bool is_candidate(const cx_model *model, cx_method method)
{
    for (const cx_method *listed = model->candidates; *listed != CX_METHOD_AUTO; listed++) {
        if (*listed == method)
            return true;
    }
    return false;
}

static cx_status check_options(const cx_model *model, const cx_sampler_options *options,
                               cx_error *err)
{
    cx_method method = options->method;
    const char *name = cx_method_name(method);
    if (method == CX_METHOD_INCREMENTAL && !is_candidate(model, method))
        return cx_fail(err, CX_UNSUPPORTED, "only move_to_front can be built up item by item");
    if (method == CX_METHOD_SSD && !model->ops->duality)
        return cx_fail(err, CX_UNSUPPORTED, "a model of type %s has no strong stationary dual",
                       model->type);
    if (method != CX_METHOD_SSD && !model->ops->reversal)
        return cx_fail(err, CX_UNSUPPORTED, "a model of type %s has no time reversal", model->type);
    if (options->antithetic || options->stop_on)
        return cx_fail(err, CX_UNSUPPORTED, "%s works with CFTP, not with %s",
                       options->antithetic ? "antithetic" : "stop_on", name);
    if (options->into && method != CX_METHOD_FMMR)
        return cx_fail(err, CX_UNSUPPORTED, "into works with fmmr, not with %s", name);
    if (options->start && method == CX_METHOD_INCREMENTAL)
        return cx_fail(err, CX_UNSUPPORTED, "the incremental construction has no start");
    if (options->into && options->start)
        return cx_fail(err, CX_BAD_INPUT,
                       "start: with into, the start is drawn from the set; drop one of the two");
    if (options->restart && !options->max_steps)
        cx_warn(err, "restart has no effect without max_steps");
    return CX_OK;
}

static cx_status take_duality(cx_interruptible *sampler, const cx_sampler_options *options,
                              cx_error *err)
{
    cx_sampler *base = &sampler->base;
    CX_TRY(base->model->ops->duality(base->model, options, &sampler->duality, err));
    sampler->recipe.duality = sampler->duality;
    base->timing = CX_TIMING_EXACT;
    snprintf(base->reason, sizeof base->reason, "%s", sampler->duality->reason);
    return CX_OK;
}

static cx_status take_reversal(cx_interruptible *sampler, const cx_sampler_options *options,
                               cx_error *err)
{
    cx_sampler *base = &sampler->base;
    const cx_model *model = base->model;
    CX_TRY(model->ops->reversal(model, options, &sampler->reversal, err));
    const cx_reversal *reversal = sampler->recipe.reversal = sampler->reversal;
    if (options->into && !reversal->into_set)
        return cx_fail(err, CX_BAD_INPUT,
                       "into: a model of type %s cannot draw from its law given a set",
                       model->type);

    if (base->method == CX_METHOD_FILL) {
        if (base->timing == CX_TIMING_EXACT)
            cx_note(err, "fill tries each window afresh, so it has no least window; its running "
                         "time is the accepted window");
        base->timing = CX_TIMING_WINDOW;
    } else if (base->method == CX_METHOD_INCREMENTAL) {
        base->timing = CX_TIMING_EXACT;
    }
    sampler->recipe.least = base->timing == CX_TIMING_EXACT;

    snprintf(base->reason, sizeof base->reason, "%s", reversal->reason);
    if (options->into || base->method == CX_METHOD_INCREMENTAL)
        return CX_OK;
    sampler->recipe.start = sampler->start = cx_alloc(cx_model_state_bytes(model), 1, err);
    if (!sampler->start)
        return CX_NO_MEMORY;
    char name[CX_START_NAME_SIZE];
    CX_TRY(
        cx_start_choose(model, reversal, base->method, options->start, sampler->start, name, err));
    snprintf(base->reason, sizeof base->reason, "%s; start %s", reversal->reason, name);
    return CX_OK;
}

/* The first pilot has seen no sample within max_steps. If none can be, restarts never end. */
static cx_status look_longer(const cx_interruptible *sampler, cx_pilot *pilot, cx_error *err)
{
    CX_TRY(cx_pilot_run(sampler->base.model, &sampler->recipe, UINT64_MAX, RESTART_BUDGET, pilot,
                        err));
    if (pilot->found > 0)
        return CX_OK;
    if (pilot->ended >= HOPELESS_SEARCHES)
        return cx_fail(err, CX_BAD_INPUT,
                       "max_steps: none of %" PRIu64 " pilot runs ended within %" PRIu64
                       " %s, so restarts might never end; raise max_steps",
                       pilot->ended, sampler->recipe.limit, sampler->base.model->time_unit);
    cx_warn(err,
            "none of %" PRIu64 " pilot runs ended within max_steps, so restarts may go on for "
            "long; raise max_steps",
            pilot->ended);
    return CX_OK;
}

static cx_status price(cx_interruptible *sampler, cx_error *err)
{
    cx_sampler *base = &sampler->base;
    uint64_t least =
        sampler->duality ? sampler->duality->least_time : sampler->reversal->least_window;
    if (sampler->restart && sampler->recipe.limit < least)
        return cx_fail(err, CX_BAD_INPUT,
                       "restart: a sample takes at least %" PRIu64
                       " %s, so none would ever end; raise max_steps",
                       least, base->model->time_unit);

    cx_pilot pilot;
    CX_TRY(
        cx_pilot_run(base->model, &sampler->recipe, PRICING_SEARCHES, PRICING_BUDGET, &pilot, err));
    if (sampler->restart && pilot.found == 0 && pilot.ended > 0)
        CX_TRY(look_longer(sampler, &pilot, err));
    uint64_t samples = sampler->restart ? pilot.found : pilot.ended;
    base->block_size = 1;
    if (samples == 0)
        return CX_OK;
    base->sample_cost = pilot.spent / (double)samples;
    while (base->block_size < MOST_BLOCK_SIZE &&
           (double)(2 * base->block_size) * base->sample_cost <= BLOCK_COST &&
           2 * base->block_size * cx_model_state_bytes(base->model) <= MOST_BLOCK_BYTES)
        base->block_size *= 2;
    return CX_OK;
}

cx_status cx_interruptible_new(const cx_model *model, const cx_sampler_options *options,
                               cx_method method, cx_sampler **out, cx_error *err)
{
    cx_sampler_options own = *options;
    own.method = method;
    CX_TRY(check_options(model, &own, err));
    cx_interruptible *sampler = cx_alloc(1, sizeof *sampler, err);
    if (!sampler)
        return CX_NO_MEMORY;
    cx_sampler_init(&sampler->base, &cx_interruptible_ops, model, &own, method);
    sampler->base.interruptible = true;
    sampler->restart = own.restart;
    uint64_t limit = own.max_steps ? CX_MIN(own.max_steps, CX_NO_LIMIT) : CX_NO_LIMIT;
    sampler->recipe = (cx_recipe){
        .method = method,
        .first_window = CX_MIN(CX_MAX(own.first_window, 1), limit),
        .limit = limit,
    };
    cx_status status = method == CX_METHOD_SSD ? take_duality(sampler, &own, err)
                                               : take_reversal(sampler, &own, err);
    if (status == CX_OK)
        status = price(sampler, err);
    if (status == CX_OK)
        *out = &sampler->base;
    else
        cx_interruptible_ops.free(&sampler->base);
    return status;
}
