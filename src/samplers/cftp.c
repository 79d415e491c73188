/* Building the CFTP sampler and its workspaces, and carrying a stopped draw between processes. */
#include "samplers/cftp.h"

#include "core/memory.h"
#include "samplers/cftp_draw.h"

#include <stdio.h>
#include <stdlib.h>

#define FIRST_POLL_INTERVAL 1e6

static void cftp_free(cx_sampler *sampler)
{
    cx_cftp *cftp = (cx_cftp *)sampler;
    if (cftp->coupling)
        cftp->coupling->ops->free(cftp->coupling);
    free(cftp);
}

static void workspace_free(cx_workspace *workspace)
{
    cx_cftp_work *work = workspace;
    cx_cftp_lanes_close(&work->lanes);
    free(work->trials);
    free(work->least);
    free(work->states);
    free(work->restored.data);
    free(work);
}

static cx_status workspace_new(const cx_sampler *sampler, cx_workspace **out, cx_error *err)
{
    cx_cftp_work *work = cx_alloc(1, sizeof *work, err);
    if (!work)
        return CX_NO_MEMORY;
    size_t block = sampler->block_size;
    work->poll_interval = FIRST_POLL_INTERVAL;
    work->trials = cx_alloc(block, sizeof *work->trials, err);
    work->least = cx_alloc(block, sizeof *work->least, err);
    work->states = cx_alloc(block, cx_model_state_bytes(sampler->model), err);
    cx_status status = work->trials && work->least && work->states
                           ? cx_cftp_lanes_open(&work->lanes, (const cx_cftp *)sampler, block, err)
                           : CX_NO_MEMORY;
    if (status == CX_OK)
        *out = work;
    else
        workspace_free(work);
    return status;
}

static void save(const cx_workspace *workspace, cx_bytes *out)
{
    const cx_cftp_work *work = workspace;
    cx_bytes content = {0};
    const cx_bytes *lanes = work->restored.size > 0 ? &work->restored : &content;
    size_t count = work->place.count;
    if (lanes == &content && count > 0 && work->place.admitted > 0 && work->lanes.ops->save)
        work->lanes.ops->save(work->lanes.lanes, &content);
    cx_bytes_put(out, &work->place, sizeof work->place);
    cx_bytes_put(out, work->lanes.replicas, count * sizeof *work->lanes.replicas);
    cx_bytes_put(out, work->least, count * sizeof *work->least);
    cx_bytes_put(out, work->trials, work->place.searching ? count * sizeof *work->trials : 0);
    cx_bytes_put_u64(out, lanes->size);
    cx_bytes_put(out, lanes->data, lanes->size);
    out->failed |= content.failed;
    free(content.data);
}

static bool read_saved(cx_cftp_work *work, cx_reader *in)
{
    cx_cftp_place *place = &work->place;
    cx_reader_get(in, place, sizeof *place);
    size_t count = place->count;
    if (count > work->lanes.cftp->base.block_size)
        return false;
    cx_reader_get(in, work->lanes.replicas, count * sizeof *work->lanes.replicas);
    cx_reader_get(in, work->least, count * sizeof *work->least);
    cx_reader_get(in, work->trials, place->searching ? count * sizeof *work->trials : 0);
    uint64_t size = cx_reader_get_u64(in);
    if (in->failed || size > in->left ||
        (count > 0 && CX_MAX(place->pending, place->admitted) > count))
        return false;
    work->restored.size = 0;
    cx_bytes_put(&work->restored, in->data, size);
    in->data += size;
    in->left -= size;
    if (size == 0)
        place->admitted = 0; /* the round starts again */
    return !work->restored.failed;
}

static cx_status restore(cx_workspace *workspace, cx_reader *in, cx_error *err)
{
    cx_cftp_work *work = workspace;
    if (read_saved(work, in))
        return CX_OK;
    work->place.count = 0;
    return cx_fail(err, CX_BAD_INPUT, "a saved draw is damaged, or is of another sampler");
}

static const cx_sampler_ops cftp_ops = {
    .free = cftp_free,
    .workspace_new = workspace_new,
    .workspace_free = workspace_free,
    .draw = cx_cftp_draw,
    .save = save,
    .restore = restore,
};

static cx_status find_stop_observable(const cx_model *model, const char *name, long *index,
                                      cx_error *err)
{
    *index = cx_model_find_observable(model, name);
    if (*index >= 0 && model->observables[*index].increasing)
        return CX_OK;
    cx_error_set(err, CX_BAD_INPUT, "stop_on: '%s' is %s", name,
                 *index < 0
                     ? "no observable of this model"
                     : "not increasing in the model's order, so two bounds do not settle it");
    const char *lead = "; the increasing observables are ";
    for (size_t k = 0; k < model->observable_count; k++) {
        if (model->observables[k].increasing) {
            cx_error_append(err, "%s%s", lead, model->observables[k].name);
            lead = ", ";
        }
    }
    return CX_BAD_INPUT;
}

static cx_status build(cx_cftp *cftp, const cx_sampler_options *options, cx_error *err)
{
    cx_sampler *sampler = &cftp->base;
    const cx_model *model = sampler->model;
    if (options->restart)
        return cx_fail(err, CX_UNSUPPORTED,
                       "`restart` would bias CFTP, whose running time depends on its sample: "
                       "redrawing slow replicas favours the states that are reached quickly");
    if (!model->ops->coupling)
        return cx_fail(err, CX_UNSUPPORTED, "the %s model has no coupling", model->type);
    if (options->stop_on)
        CX_TRY(find_stop_observable(model, options->stop_on, &sampler->only_observable, err));
    cx_coupling *coupling = NULL;
    CX_TRY(model->ops->coupling(model, sampler->method, &coupling, err));
    cftp->coupling = coupling;
    if (options->stop_on && !coupling->ops->bounds)
        return cx_fail(err, CX_UNSUPPORTED, "it keeps no bounds here, which `stop_on` needs");
    if (options->antithetic && (!coupling->mirrors || coupling->capacity % 2 != 0))
        return cx_fail(err, CX_UNSUPPORTED, "it draws no antithetic pairs for this model");
    sampler->block_size = coupling->grain * (options->antithetic && coupling->grain % 2 ? 2 : 1);
    cftp->first_window = options->first_window ? options->first_window : 1;
    sampler->hopeless = coupling->stuck;
    snprintf(sampler->reason, sizeof sampler->reason, "%s", coupling->reason);
    return CX_OK;
}

cx_status cx_cftp_new(const cx_model *model, const cx_sampler_options *options, cx_method method,
                      cx_cftp **out, cx_error *err)
{
    cx_cftp *cftp = cx_alloc(1, sizeof *cftp, err);
    if (!cftp)
        return CX_NO_MEMORY;
    cx_sampler_init(&cftp->base, &cftp_ops, model, options, method);
    cx_status status = build(cftp, options, err);
    if (status == CX_OK)
        *out = cftp;
    else
        cftp_free(&cftp->base);
    return status;
}
