/* Sampling by strong stationary duality (Lorek and Markowski 2017, Algorithm 4).
 *
 * Given the dual's path up to any time, the chain has the law Link(X*, .), and at the absorbing
 * state that is pi. So the state at absorption is exact, and independent of the time. */
#include "core/memory.h"
#include "samplers/interruptible/search.h"

#include <stdlib.h>

enum { BEGIN_COST = 20 };

typedef struct dual_search {
    cx_search base;
    uint64_t stride;
    uint64_t time;
    void *pair;
} dual_search;

static void begin(cx_search *base)
{
    dual_search *search = (dual_search *)base;
    const cx_duality *duality = base->recipe.duality;
    search->time = 0;
    duality->ops->begin(duality, &base->trial, search->pair);
}

static cx_status run(cx_search *base, cx_pace *pace, void *state, cx_outcome *outcome,
                     cx_error *err)
{
    (void)err;
    dual_search *search = (dual_search *)base;
    const cx_duality *duality = base->recipe.duality;
    bool absorbed = false;
    while (!absorbed && search->time < base->recipe.limit) {
        uint64_t from = outcome->running_time = search->time;
        if (cx_pace_stops(pace, from))
            return CX_STOPPED;
        absorbed = duality->ops->run(duality, &base->trial, search->pair, &search->time,
                                     CX_MIN(base->recipe.limit, from + search->stride));
        pace->spent += (double)(search->time - from) * duality->step_cost + BEGIN_COST;
    }
    if (absorbed)
        duality->ops->state(duality, &base->trial, search->pair, state);
    *outcome = (cx_outcome){absorbed, search->time, search->time};
    return CX_OK;
}

static void save(const cx_search *base, cx_bytes *out)
{
    const dual_search *search = (const dual_search *)base;
    cx_bytes_put_u64(out, search->time);
    cx_bytes_put(out, search->pair, base->recipe.duality->pair_bytes);
}

static cx_status restore(cx_search *base, cx_reader *in, cx_error *err)
{
    dual_search *search = (dual_search *)base;
    search->time = cx_reader_get_u64(in);
    cx_reader_get(in, search->pair, base->recipe.duality->pair_bytes);
    if (search->time >= base->recipe.limit)
        return cx_fail(err, CX_BAD_INPUT, "the saved time does not fit this run");
    return CX_OK;
}

static void release(cx_search *base)
{
    free(((dual_search *)base)->pair);
    free(base->trial.scratch);
    free(base);
}

cx_status cx_dual_search_new(const cx_recipe *recipe, cx_search **out, cx_error *err)
{
    static const cx_search_ops ops = {release, begin, run, save, restore};
    dual_search *search = cx_alloc(1, sizeof *search, err);
    if (!search)
        return CX_NO_MEMORY;
    search->base = (cx_search){&ops, *recipe, {.threads = 1}};
    search->stride = cx_pace_stride(recipe->duality->step_cost);
    search->pair = cx_alloc_aligned(recipe->duality->pair_bytes, 1, err);
    search->base.trial.scratch = cx_alloc_aligned(recipe->duality->scratch_bytes, 1, err);
    if (!search->pair || !search->base.trial.scratch) {
        release(&search->base);
        return CX_NO_MEMORY;
    }
    *out = &search->base;
    return CX_OK;
}
