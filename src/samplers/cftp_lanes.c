#include "samplers/cftp_lanes.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

cx_status cx_cftp_lanes_open(cx_cftp_lanes *lanes, const cx_cftp *cftp, size_t capacity,
                             cx_error *err)
{
    const cx_model *model = cftp->base.model;
    size_t bounded = cftp->base.only_observable >= 0 ? capacity : 0;
    *lanes = (cx_cftp_lanes){
        .cftp = cftp,
        .ops = cftp->coupling->ops,
        .replicas = cx_alloc(capacity, sizeof *lanes->replicas, err),
        .met = cx_alloc(capacity, sizeof *lanes->met, err),
        .lower = cx_alloc(bounded, cx_model_state_bytes(model), err),
        .upper = cx_alloc(bounded, cx_model_state_bytes(model), err),
        .values = cx_alloc(2 * bounded * model->observable_count, sizeof *lanes->values, err),
    };
    if (!lanes->replicas || !lanes->met || !lanes->lower || !lanes->upper || !lanes->values)
        return CX_NO_MEMORY;
    return lanes->ops->lanes_new(cftp->coupling, capacity, &lanes->lanes, err);
}

void cx_cftp_lanes_close(cx_cftp_lanes *lanes)
{
    if (lanes->lanes)
        lanes->ops->lanes_free(lanes->lanes);
    free(lanes->replicas);
    free(lanes->met);
    free(lanes->lower);
    free(lanes->upper);
    free(lanes->values);
}

static cx_status measure_bound(const cx_sampler *sampler, const void *states, size_t count,
                               double *values, cx_error *err)
{
    const cx_model *model = sampler->model;
    if (!model->ops->observe_one)
        return model->ops->observe(model, states, count, values, count, err);
    model->ops->observe_one(model, (size_t)sampler->only_observable, states, count, values, count);
    return CX_OK;
}

cx_status cx_cftp_lanes_judge(cx_cftp_lanes *lanes, size_t count, void *states, cx_error *err)
{
    const cx_sampler *sampler = &lanes->cftp->base;
    if (sampler->only_observable < 0) {
        lanes->ops->collect(lanes->lanes, lanes->met, states);
        return CX_OK;
    }
    const cx_model *model = sampler->model;
    double *low = lanes->values, *high = low + count * model->observable_count;
    lanes->ops->bounds(lanes->lanes, lanes->lower, lanes->upper);
    CX_TRY(measure_bound(sampler, lanes->lower, count, low, err));
    CX_TRY(measure_bound(sampler, lanes->upper, count, high, err));
    size_t row = (size_t)sampler->only_observable * count;
    for (size_t lane = 0; lane < count; lane++)
        lanes->met[lane] = low[row + lane] == high[row + lane];
    if (states)
        memcpy(states, lanes->lower, count * cx_model_state_bytes(model));
    return CX_OK;
}
