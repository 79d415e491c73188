#include "samplers/sampler.h"

#include "core/memory.h"

#include <stdlib.h>
#include <strings.h>

static const char *const method_names[] = {
    [CX_METHOD_AUTO] = "auto",
    [CX_METHOD_CFTP] = "cftp",
    [CX_METHOD_CFTP_ALL] = "cftp-all",
    [CX_METHOD_CFTP_MONOTONE] = "cftp-monotone",
    [CX_METHOD_CFTP_ENVELOPE] = "cftp-envelope",
    [CX_METHOD_CFTP_CLUSTER] = "cftp-cluster",
    [CX_METHOD_FILL] = "fill",
    [CX_METHOD_FMMR] = "fmmr",
    [CX_METHOD_SSD] = "ssd",
    [CX_METHOD_INCREMENTAL] = "incremental",
};

const char *cx_method_name(cx_method method)
{
    return (size_t)method < CX_COUNT(method_names) ? method_names[method] : NULL;
}

bool cx_method_parse(const char *name, cx_method *method)
{
    for (size_t k = 0; k < CX_COUNT(method_names); k++) {
        if (strcasecmp(name, method_names[k]) == 0) {
            *method = (cx_method)k;
            return true;
        }
    }
    return false;
}

void cx_sampler_init(cx_sampler *sampler, const cx_sampler_ops *ops, const cx_model *model,
                     const cx_sampler_options *options, cx_method method)
{
    sampler->ops = ops;
    sampler->model = model;
    sampler->method = method;
    sampler->timing = options->timing;
    sampler->max_steps = options->max_steps;
    sampler->antithetic = options->antithetic;
    sampler->interruptible = !cx_method_is_cftp(method);
    sampler->only_observable = -1;
}

void cx_sampler_free(cx_sampler *sampler)
{
    if (sampler)
        sampler->ops->free(sampler);
}

cx_method cx_sampler_method(const cx_sampler *sampler)
{
    return sampler->method;
}

const char *cx_sampler_reason(const cx_sampler *sampler)
{
    return sampler->reason;
}

/* The caller's buffers from entry `done` on, with `spare` for those that the caller left out. */
static cx_draws buffers_from(const cx_draws *out, const cx_draws *spare, size_t done, size_t bytes)
{
    return (cx_draws){
        .states = (char *)out->states + done * bytes,
        .running_time = out->running_time ? out->running_time + done : spare->running_time,
        .total_steps = out->total_steps ? out->total_steps + done : spare->total_steps,
        .censored = out->censored ? out->censored + done : spare->censored,
    };
}

cx_status cx_sample(const cx_sampler *sampler, uint64_t seed, uint64_t first, size_t count,
                    const cx_draws *out, cx_error *err)
{
    if (!out->states)
        return cx_fail(err, CX_BAD_INPUT, "cx_sample needs a buffer for the states");
    if (sampler->max_steps > 0 && !out->censored)
        return cx_fail(err, CX_BAD_INPUT, "with max_steps, cx_sample needs the `censored` buffer");
    if (count > UINT64_MAX - first)
        return cx_fail(err, CX_BAD_INPUT, "sample numbers must stay below 2^64");
    size_t block = sampler->block_size;
    cx_draws spare = {.running_time = cx_alloc(block, sizeof(uint64_t), err),
                      .total_steps = cx_alloc(block, sizeof(uint64_t), err),
                      .censored = cx_alloc(block, 1, err)};
    cx_workspace *workspace = NULL;
    cx_status status = spare.running_time && spare.total_steps && spare.censored
                           ? sampler->ops->workspace_new(sampler, &workspace, err)
                           : CX_NO_MEMORY;
    for (size_t done = 0; status == CX_OK && done < count;) {
        cx_request request = {.seed = seed, .first = first + done, .threads = 1};
        request.count = CX_MIN(count - done, block - request.first % block);
        cx_draws draws = buffers_from(out, &spare, done, cx_model_state_bytes(sampler->model));
        status = sampler->ops->draw(workspace, &request, &draws, err);
        done += request.count;
    }
    if (workspace)
        sampler->ops->workspace_free(workspace);
    free(spare.running_time);
    free(spare.total_steps);
    free(spare.censored);
    return status;
}
