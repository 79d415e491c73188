#include "samplers/interruptible/block.h"

#include "core/memory.h"

#include <stdlib.h>

/* Where a draw stands. It is saved as it is. */
typedef struct position {
    uint64_t seed, first, count;
    uint64_t done;        /* replicas */
    uint64_t restarts;    /* of the next replica */
    uint64_t total_steps; /* that those took */
} position;

typedef struct workspace {
    const cx_interruptible *sampler;
    cx_search *search;
    position at;
    bool stopped; /* within a search, which `at` names */
} workspace;

static cx_status workspace_new(const cx_sampler *base, cx_workspace **out, cx_error *err)
{
    workspace *work = cx_alloc(1, sizeof *work, err);
    if (!work)
        return CX_NO_MEMORY;
    work->sampler = (const cx_interruptible *)base;
    cx_status status = cx_search_new(&work->sampler->recipe, &work->search, err);
    if (status == CX_OK)
        *out = work;
    else
        free(work);
    return status;
}

static void workspace_free(cx_workspace *opaque)
{
    workspace *work = opaque;
    if (work)
        work->search->ops->free(work->search);
    free(work);
}

/* A restart has a key of its own, so it is independent of the search that was given up. That search
 * was given up for its running time, which says nothing of the sample it would have found. */
static cx_key key_of_search(const position *at)
{
    cx_key replica = cx_key_child(cx_key_of_seed(at->seed), at->first + at->done);
    return cx_key_child(replica, at->restarts);
}

static void record(workspace *work, const cx_outcome *outcome, void *state, const cx_draws *out)
{
    position *at = &work->at;
    at->total_steps += outcome->total_steps;
    if (!outcome->found && work->sampler->restart) {
        at->restarts++;
        return;
    }
    if (!outcome->found)
        cx_model_censor(work->sampler->base.model, state);
    out->running_time[at->done] = outcome->running_time;
    out->total_steps[at->done] = at->total_steps;
    out->censored[at->done] = !outcome->found;
    at->done++;
    at->restarts = at->total_steps = 0;
}

static cx_status draw(cx_workspace *opaque, const cx_request *request, const cx_draws *out,
                      cx_error *err)
{
    workspace *work = opaque;
    cx_search *search = work->search;
    position *at = &work->at;
    bool continues = work->stopped && at->seed == request->seed && at->first == request->first &&
                     at->count == request->count;
    if (!continues)
        *at = (position){.seed = request->seed, .first = request->first, .count = request->count};
    work->stopped = false;
    search->trial.threads = request->threads;

    const cx_model *model = work->sampler->base.model;
    size_t state_bytes = cx_model_state_bytes(model);
    cx_pace pace = {.poll = request->poll, .context = request->context};
    for (; at->done < at->count; continues = false) {
        void *state = (char *)out->states + at->done * state_bytes;
        if (!continues) {
            search->trial.key = key_of_search(at);
            search->ops->begin(search);
        }
        cx_outcome outcome;
        cx_status status = search->ops->run(search, &pace, state, &outcome, err);
        work->stopped = status == CX_STOPPED;
        if (work->stopped)
            return cx_fail(err, CX_STOPPED, "stopped on request");
        CX_TRY(status);
        pace.spent += (double)model->width;
        record(work, &outcome, state, out);
    }
    return CX_OK;
}

static void save(const cx_workspace *opaque, cx_bytes *out)
{
    const workspace *work = opaque;
    cx_bytes_put_u64(out, work->stopped);
    if (work->stopped) {
        cx_bytes_put(out, &work->at, sizeof work->at);
        work->search->ops->save(work->search, out);
    }
}

static cx_status restore(cx_workspace *opaque, cx_reader *in, cx_error *err)
{
    workspace *work = opaque;
    work->stopped = false;
    bool stopped = cx_reader_get_u64(in) != 0;
    if (stopped) {
        cx_reader_get(in, &work->at, sizeof work->at);
        work->search->trial.key = key_of_search(&work->at);
        CX_TRY(work->search->ops->restore(work->search, in, err));
    }
    if (in->failed || (stopped && work->at.done >= work->at.count))
        return cx_fail(err, CX_BAD_INPUT, "the saved draw is cut short or damaged");
    work->stopped = stopped;
    return CX_OK;
}

static void release(cx_sampler *base)
{
    cx_interruptible *sampler = (cx_interruptible *)base;
    if (sampler->reversal)
        sampler->reversal->ops->free(sampler->reversal);
    if (sampler->duality)
        sampler->duality->ops->free(sampler->duality);
    free(sampler->start);
    free(sampler);
}

const cx_sampler_ops cx_interruptible_ops = {release, workspace_new, workspace_free,
                                             draw,    save,          restore};
