/* Fill's algorithm (Lorek and Markowski 2017, Algorithms 3 and 6) and FMMR (Dobrow and Fill 2003,
 * section 2.2 and Theorem 5.1).
 *
 * Both rest on one identity: P(window t is accepted and X(-t) = x) = P(t is accepted) pi(x).
 *   - Fill forgets a rejected window and tries a longer one with a new key. Tries are independent,
 *     so the first that is accepted gives pi, whichever it is.
 *   - FMMR keeps the path and the imputed steps, so the accepted windows are all t >= T. The path
 *     is stationary from -T on, whatever T is, so the first window of a fixed schedule that is
 *     accepted gives pi too.
 * Mixing the two, by keeping the path and imputing afresh, would be biased. */
#include "core/memory.h"
#include "samplers/interruptible/path.h"
#include "samplers/interruptible/search.h"

#include <stdlib.h>

enum { PATH_BYTES = 16 << 20, WINDOW_COST = 30 };

typedef struct progress {
    uint64_t window;   /* being tested */
    uint64_t time;     /* where the set stands, or under `deepen` the point; 0 before it starts */
    uint64_t rejected; /* the longest window known to fail */
    uint64_t accepted; /* the shortest known to succeed; 0 until there is a sample */
    uint64_t total_steps;
} progress;

typedef struct rejection {
    cx_search base;
    cx_trial trial; /* of the present path */
    progress at;
    cx_path path;
    void *held; /* the set, or under `deepen` the point */
    size_t held_bytes;
} rejection;

static bool forgets(const rejection *search)
{
    return search->base.recipe.method == CX_METHOD_FILL;
}

static bool deepens(const rejection *search)
{
    return search->base.recipe.reversal->ops->deepen != NULL;
}

static void name_trial(rejection *search)
{
    search->trial = search->base.trial;
    if (forgets(search))
        search->trial.key = cx_key_child(search->trial.key, search->at.window);
}

static void begin_path(rejection *search)
{
    const cx_recipe *recipe = &search->base.recipe;
    name_trial(search);
    if (deepens(search))
        recipe->reversal->ops->begin(recipe->reversal, &search->trial, recipe->start, search->held);
    else
        cx_path_begin(&search->path, &search->trial, recipe->start);
}

/* The first window of the doubling schedule that is at least `steps` long. */
static uint64_t doubled(const cx_recipe *recipe, uint64_t steps)
{
    uint64_t window = recipe->first_window;
    while (window < steps)
        window *= 2;
    return window;
}

static uint64_t scheduled(const cx_recipe *recipe, uint64_t steps)
{
    return CX_MIN(doubled(recipe, steps), recipe->limit);
}

/* Windows that must fail are skipped, which changes no law. A point that sees its own least window
 * tests all windows in one go, unless the path is forgotten between them. */
static void begin(cx_search *base)
{
    rejection *search = (rejection *)base;
    const cx_recipe *recipe = &base->recipe;
    uint64_t least = recipe->reversal->least_window;
    search->at = (progress){
        .window = deepens(search) && !forgets(search) ? recipe->limit : scheduled(recipe, least),
        .rejected = least > 0 ? least - 1 : 0,
    };
    begin_path(search);
}

static cx_status test_by_deepening(rejection *search, cx_pace *pace, void *state, bool *accepted)
{
    const cx_reversal *reversal = search->base.recipe.reversal;
    progress *at = &search->at;
    bool halt = !forgets(search);
    uint64_t stride = cx_pace_stride(reversal->step_cost);
    do {
        if (cx_pace_stops(pace, at->time))
            return CX_STOPPED;
        uint64_t from = at->time;
        *accepted = reversal->ops->deepen(reversal, &search->trial, search->held, &at->time,
                                          CX_MIN(at->window, from + stride), halt);
        pace->spent += (double)(at->time - from) * reversal->step_cost;
    } while (at->time < at->window && !(halt && *accepted));
    at->window = at->time;
    if (*accepted)
        reversal->ops->state(reversal, &search->trial, search->held, state);
    return CX_OK;
}

/* Takes the sample, if there is none yet, and runs all states from the window's far end to time 0.
 * Where the limit has cut FMMR's window short, the sample is still that of the whole window, so
 * that it does not depend on the limit. */
static cx_status test_by_following(rejection *search, cx_pace *pace, void *state, bool *accepted,
                                   cx_error *err)
{
    const cx_reversal *reversal = search->base.recipe.reversal;
    const cx_trial *trial = &search->trial;
    progress *at = &search->at;
    cx_path *path = &search->path;
    if (at->time == 0) {
        if (!at->accepted) {
            uint64_t far = forgets(search) ? at->window : doubled(&search->base.recipe, at->window);
            CX_TRY(cx_path_seek(path, trial, far, pace, err));
            reversal->ops->state(reversal, trial, cx_path_point(path, far), state);
        }
        reversal->ops->spread(reversal, search->held);
        at->time = at->window;
    }
    *accepted = false;
    while (at->time > 0 && !*accepted) {
        CX_TRY(cx_path_seek(path, trial, at->time, pace, err));
        if (cx_pace_stops(pace, at->window))
            return CX_STOPPED;
        uint64_t near = at->time - CX_MIN(at->time - path->near, path->stride);
        CX_TRY(reversal->ops->follow(reversal, trial, cx_path_point(path, near), near, at->time,
                                     search->held, accepted, err));
        pace->spent += (double)(at->time - near) * reversal->step_cost / 2;
        at->time = near;
    }
    return CX_OK;
}

/* Records the verdict on a window and moves to the next; false if there is none. The least window
 * is found by bisection once the sample is in hand, so the sample does not depend on `timing`. */
static bool next_window(rejection *search, bool accepted)
{
    const cx_recipe *recipe = &search->base.recipe;
    progress *at = &search->at;
    if (!at->accepted)
        at->total_steps += at->window;
    if (accepted)
        at->accepted = at->window;
    else
        at->rejected = at->window;
    at->time = 0;

    if (at->accepted) {
        at->window = at->rejected + (at->accepted - at->rejected) / 2;
        return recipe->least && !deepens(search) && at->window > at->rejected;
    }
    if (accepted || at->window >= recipe->limit)
        return false;
    at->window = CX_MIN(2 * at->window, recipe->limit);
    if (forgets(search))
        begin_path(search);
    return true;
}

static cx_status run(cx_search *base, cx_pace *pace, void *state, cx_outcome *outcome,
                     cx_error *err)
{
    rejection *search = (rejection *)base;
    const progress *at = &search->at;
    bool accepted = false;
    search->trial.threads = base->trial.threads;
    do {
        cx_status status = deepens(search) ? test_by_deepening(search, pace, state, &accepted)
                                           : test_by_following(search, pace, state, &accepted, err);
        if (status != CX_OK) {
            outcome->running_time = deepens(search) ? at->time : at->window;
            return status;
        }
        pace->spent += WINDOW_COST;
    } while (next_window(search, accepted));
    bool found = accepted || at->accepted; /* a chain with one state accepts window 0 */
    uint64_t window = base->recipe.least ? at->accepted : scheduled(&base->recipe, at->accepted);
    *outcome = (cx_outcome){found, found ? window : base->recipe.limit, at->total_steps};
    return CX_OK;
}

static void save(const cx_search *base, cx_bytes *out)
{
    const rejection *search = (const rejection *)base;
    cx_bytes_put(out, &search->at, sizeof search->at);
    cx_bytes_put(out, search->held, search->held_bytes);
    if (!deepens(search))
        cx_path_save(&search->path, out);
}

static cx_status restore(cx_search *base, cx_reader *in, cx_error *err)
{
    rejection *search = (rejection *)base;
    progress *at = &search->at;
    cx_reader_get(in, at, sizeof *at);
    cx_reader_get(in, search->held, search->held_bytes);
    if (at->window == 0 || at->window > base->recipe.limit || at->time > at->window)
        return cx_fail(err, CX_BAD_INPUT, "the saved window does not fit this run");
    name_trial(search);
    return deepens(search) ? CX_OK : cx_path_restore(&search->path, in, err);
}

static void release(cx_search *base)
{
    rejection *search = (rejection *)base;
    cx_path_free(&search->path);
    free(search->held);
    free(base->trial.scratch);
    free(search);
}

cx_status cx_rejection_search_new(const cx_recipe *recipe, cx_search **out, cx_error *err)
{
    static const cx_search_ops ops = {release, begin, run, save, restore};
    const cx_reversal *reversal = recipe->reversal;
    rejection *search = cx_alloc(1, sizeof *search, err);
    if (!search)
        return CX_NO_MEMORY;
    search->base = (cx_search){&ops, *recipe, {.threads = 1}};
    search->held_bytes = deepens(search) ? reversal->point_bytes : reversal->set_bytes;
    search->held = cx_alloc_aligned(search->held_bytes, 1, err);
    search->base.trial.scratch = cx_alloc_aligned(reversal->scratch_bytes, 1, err);
    if (!search->held || !search->base.trial.scratch ||
        (!deepens(search) && cx_path_init(&search->path, reversal, PATH_BYTES, err) != CX_OK)) {
        release(&search->base);
        return CX_NO_MEMORY;
    }
    *out = &search->base;
    return CX_OK;
}
