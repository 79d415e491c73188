/* Propp and Wilson, "Exact sampling with coupled Markov chains" (1996).
 *
 * If all states, started at time -t, have met by time 0, then a chain that has run for ever is in
 * that state too, so it has the stationary law. This needs each step to keep its random map when
 * the window grows, which the coupling ensures, and no replica to be given up for being slow. */
#include "samplers/cftp_draw.h"

#include "core/clock.h"
#include "core/memory.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define LONGEST_WINDOW (UINT64_C(1) << 62)
#define POLL_SECONDS 0.01
#define LONGEST_POLL_INTERVAL 1e7

typedef struct draw {
    cx_cftp_work *work;
    cx_cftp_place *place;
    cx_cftp_lanes *lanes;
    const cx_sampler *sampler;
    const cx_request *request;
    const cx_draws *out;
    size_t bytes; /* of a state */
} draw;

static cx_status poll(const draw *d)
{
    cx_cftp_work *work = d->work;
    if (work->until_poll <= 0) {
        double now = cx_clock_seconds();
        double slack = POLL_SECONDS / CX_MAX(now - work->polled_at, POLL_SECONDS / 2);
        work->poll_interval = CX_MIN(CX_MAX(work->poll_interval * slack, 1), LONGEST_POLL_INTERVAL);
        work->until_poll = work->poll_interval;
        work->polled_at = now;
    }
    const cx_request *request = d->request;
    return request->poll && request->poll(request->context, d->place->window) ? CX_STOPPED : CX_OK;
}

/* Brings the admitted lanes to `goal`, in stretches short enough to stop between. */
static cx_status run_to(const draw *d, uint64_t goal, cx_error *err)
{
    const cx_coupling *coupling = d->lanes->cftp->coupling;
    cx_cftp_place *place = d->place;
    double cost = coupling->step_cost * (double)CX_MAX(place->admitted, coupling->grain);
    cost = CX_MAX(cost, 1);
    while (place->time != goal) {
        uint64_t from = place->time;
        uint64_t steps = (uint64_t)(d->work->until_poll / cost) + 1;
        if (coupling->ops->deepen) {
            steps = CX_MIN(steps, goal - from);
            place->time += steps;
            CX_TRY(coupling->ops->deepen(d->lanes->lanes, from, place->time, d->work->least, err));
        } else {
            steps = CX_MIN(steps, from - goal);
            place->time -= steps;
            CX_TRY(coupling->ops->advance(d->lanes->lanes, from, place->time, err));
        }
        d->work->until_poll -= (double)steps * cost;
        if (d->work->until_poll <= 0)
            CX_TRY(poll(d));
    }
    return CX_OK;
}

static void reset_lanes(const draw *d)
{
    cx_source source = {cx_key_of_seed(d->place->seed), d->sampler->antithetic};
    d->lanes->ops->reset(d->lanes->lanes, &source, d->request->threads);
}

/* Starts lanes from the first that has not begun up to `end`, at time -time. */
static void admit(const draw *d, size_t end, uint64_t time)
{
    size_t begun = d->place->admitted;
    if (begun == 0)
        reset_lanes(d);
    d->lanes->ops->admit(d->lanes->lanes, d->lanes->replicas + begun, end - begun, time);
    d->place->admitted = end;
    d->place->time = time;
}

/* Moves on to a longer window, or censors all that are left if this one was the limit. */
static cx_status widen(const draw *d, uint64_t wider, cx_error *err)
{
    cx_cftp_place *place = d->place;
    uint64_t limit = d->sampler->max_steps;
    if (limit > 0 && place->window >= limit) {
        for (size_t i = 0; i < place->count; i++) {
            if (!d->out->censored[i])
                continue;
            cx_model_censor(d->sampler->model, (char *)d->out->states + i * d->bytes);
            d->out->running_time[i] = d->work->least[i] = limit;
            d->out->total_steps[i] = place->steps;
        }
        place->pending = 0;
        return CX_OK;
    }
    if (place->window > LONGEST_WINDOW)
        return cx_fail(err, CX_FAILED, "no coalescence within %" PRIu64 " steps", place->window);
    place->failed = place->window;
    place->window = limit > 0 ? CX_MIN(wider, limit) : wider;
    return poll(d);
}

static void keep_state(const draw *d, size_t lane, size_t index)
{
    char *to = (char *)d->out->states + index * d->bytes;
    const char *from = d->work->states + lane * d->bytes;
    if (d->bytes == sizeof(int32_t))
        memcpy(to, from, sizeof(int32_t)); /* inlined, which counts on small chains */
    else
        memcpy(to, from, d->bytes);
}

/* Tries the window on the pending replicas, and regroups those that it fails. */
static cx_status try_window(const draw *d, cx_error *err)
{
    cx_cftp_place *place = d->place;
    if (place->admitted == 0)
        admit(d, place->pending, place->window);
    CX_TRY(run_to(d, 0, err));
    bool in_place = place->pending == place->count;
    CX_TRY(cx_cftp_lanes_judge(d->lanes, place->pending,
                               in_place ? d->out->states : d->work->states, err));
    place->steps += place->window;

    const cx_cftp_place now = *place;
    const cx_draws out = *d->out;
    const uint8_t *met = d->lanes->met;
    uint64_t *replicas = d->lanes->replicas, *least = d->work->least;
    uint64_t shortest = now.failed > 0 ? now.failed + 1 : 0;
    size_t left = 0;
    for (size_t lane = 0; lane < now.pending; lane++) {
        uint64_t replica = replicas[lane];
        size_t index = replica - now.first;
        out.running_time[index] = now.window;
        out.total_steps[index] = now.steps;
        out.censored[index] = !met[lane];
        least[index] = shortest;
        if (!in_place && met[lane])
            keep_state(d, lane, index);
        replicas[left] = replica;
        left += !met[lane];
    }
    place->pending = left;
    place->admitted = 0;
    return left > 0 ? widen(d, 2 * now.window, err) : CX_OK;
}

static int longer_first(const void *left, const void *right)
{
    const cx_cftp_trial *a = left, *b = right;
    if (a->window != b->window)
        return a->window > b->window ? -1 : 1;
    return (a->replica > b->replica) - (a->replica < b->replica);
}

/* A replica's least window lies from least[] to running_time[]. Lists the midpoints. */
static void plan_search(const draw *d)
{
    cx_cftp_place *place = d->place;
    cx_cftp_trial *trials = d->work->trials;
    place->searching = true;
    place->pending = place->admitted = 0;
    for (size_t i = 0; i < place->count; i++) {
        uint64_t low = d->work->least[i], high = d->out->running_time[i];
        if (low < high)
            trials[place->pending++] = (cx_cftp_trial){low + (high - low) / 2, place->first + i};
    }
    qsort(trials, place->pending, sizeof *trials, longer_first);
    for (size_t lane = 0; lane < place->pending; lane++)
        d->lanes->replicas[lane] = trials[lane].replica;
}

/* One round of bisection for all replicas together: each lane joins at its own midpoint. */
static cx_status search(const draw *d, cx_error *err)
{
    cx_cftp_place *place = d->place;
    const cx_cftp_trial *trials = d->work->trials;
    while (place->admitted < place->pending) {
        size_t end = place->admitted;
        uint64_t start = trials[end].window;
        if (end > 0)
            CX_TRY(run_to(d, start, err));
        while (end < place->pending && trials[end].window == start)
            end++;
        admit(d, end, start);
    }
    CX_TRY(run_to(d, 0, err));
    CX_TRY(cx_cftp_lanes_judge(d->lanes, place->pending, NULL, err));
    for (size_t lane = 0; lane < place->pending; lane++) {
        size_t index = trials[lane].replica - place->first;
        if (d->lanes->met[lane])
            d->out->running_time[index] = trials[lane].window;
        else
            d->work->least[index] = trials[lane].window + 1;
    }
    plan_search(d);
    return CX_OK;
}

/* For maps that compose backwards: a longer window only adds steps, and all lanes stay. */
static cx_status deepen(const draw *d, cx_error *err)
{
    cx_cftp_place *place = d->place;
    if (place->admitted == 0)
        admit(d, place->count, 0);
    CX_TRY(run_to(d, place->window, err));
    CX_TRY(cx_cftp_lanes_judge(d->lanes, place->count, d->out->states, err));
    bool exact = d->sampler->timing == CX_TIMING_EXACT, whole = d->sampler->only_observable < 0;
    const cx_draws out = *d->out;
    const uint8_t *met = d->lanes->met;
    const uint64_t *least = d->work->least, window = place->steps = place->window;
    size_t left = 0;
    /* Masks, not branches: on small chains those would be mispredicted half the time. */
    for (size_t i = 0, count = place->count; i < count; i++) {
        uint64_t open = 0 - (uint64_t)out.censored[i];
        uint64_t seen_at = (window & open) | (out.running_time[i] & ~open);
        out.total_steps[i] = whole ? least[i] : seen_at;
        out.running_time[i] = whole && exact ? least[i] : seen_at;
        out.censored[i] = !met[i];
        left += !met[i];
    }
    place->pending = left;
    /* The coupling notes when states meet, but not when an observable does. */
    uint64_t wider = exact && !whole ? place->window + 1 : 2 * place->window;
    return place->pending > 0 ? widen(d, wider, err) : CX_OK;
}

static void begin(const draw *d)
{
    const cx_request *request = d->request;
    const cx_sampler *sampler = d->sampler;
    uint64_t window = d->lanes->cftp->first_window;
    if (d->lanes->ops->deepen && sampler->timing == CX_TIMING_EXACT &&
        sampler->only_observable >= 0)
        window = 0;
    *d->place = (cx_cftp_place){
        .seed = request->seed,
        .first = request->first,
        .count = request->count,
        .window = sampler->max_steps > 0 ? CX_MIN(window, sampler->max_steps) : window,
        .pending = request->count,
    };
    uint64_t *replicas = d->lanes->replicas, first = request->first;
    for (size_t i = 0, count = request->count; i < count; i++)
        replicas[i] = first + i;
    memset(d->out->censored, 1, request->count);
    memset(d->work->least, 0, request->count * sizeof *d->work->least);
}

static cx_status take_up_restored(const draw *d, cx_error *err)
{
    cx_reader in = {.data = d->work->restored.data, .left = d->work->restored.size};
    size_t admitted = d->place->admitted;
    d->place->admitted = 0;
    admit(d, admitted, d->lanes->ops->deepen ? 0 : d->place->time);
    return d->lanes->ops->restore(d->lanes->lanes, &in, err);
}

static cx_status finish(const draw *d, cx_error *err)
{
    cx_cftp_place *place = d->place;
    while (place->pending > 0 && !place->searching)
        CX_TRY(d->lanes->ops->deepen ? deepen(d, err) : try_window(d, err));
    if (d->sampler->timing == CX_TIMING_EXACT && !d->lanes->ops->deepen && !place->searching)
        plan_search(d);
    while (place->pending > 0)
        CX_TRY(search(d, err));
    return CX_OK;
}

cx_status cx_cftp_draw(cx_workspace *workspace, const cx_request *request, const cx_draws *out,
                       cx_error *err)
{
    cx_cftp_work *work = workspace;
    cx_cftp_place *place = &work->place;
    const cx_sampler *sampler = &work->lanes.cftp->base;
    const draw d = {
        work, place, &work->lanes, sampler, request, out, cx_model_state_bytes(sampler->model)};
    cx_status status = CX_OK;
    if (place->count != request->count || place->first != request->first ||
        place->seed != request->seed) {
        begin(&d);
    } else if (work->restored.size > 0) {
        uint64_t time = place->time;
        status = take_up_restored(&d, err);
        place->time = time;
    }
    work->restored.size = 0;
    work->until_poll = work->poll_interval;
    work->polled_at = cx_clock_seconds();
    if (status == CX_OK)
        status = finish(&d, err);
    if (status != CX_STOPPED)
        place->count = 0;
    return status;
}
