/* A wrong claim in a plugin biases samples without any sign, so the claims are tried at random:
 * a path and the bounds around it run together, and must stay in order. Each trial restarts the
 * bounds but not the path, so they meet it in ever other places. Passing proves nothing. */
#include "core/memory.h"
#include "models/plugin/plugin.h"

#include <stdlib.h>
#include <string.h>

#define BUDGET 2e7 /* rough nanoseconds */
enum { FEWEST_STEPS = 16, MOST_STEPS = 1 << 17 };

typedef struct probe {
    const cx_plugin_model *model;
    char *path, *copy, *bounds;
    uint64_t *words;
} probe;

static int32_t entry(const cx_plugin_model *model, const char *state, size_t k)
{
    return model->base.element == CX_INT8 ? (int32_t)((const int8_t *)state)[k]
                                          : ((const int32_t *)state)[k];
}

static bool below(const cx_plugin_model *model, const char *a, const char *b)
{
    if (model->plugin->below)
        return model->plugin->below(model->chain.data, a, b);
    for (size_t k = 0; k < model->base.width; k++)
        if (entry(model, a, k) > entry(model, b, k))
            return false;
    return true;
}

static cx_status check_range(const cx_plugin_model *model, const char *state, cx_error *err)
{
    for (size_t k = 0; k < model->base.width; k++) {
        int32_t value = entry(model, state, k);
        if (value < model->chain.low || value > model->chain.high)
            return cx_fail(err, CX_BAD_INPUT,
                           "the plugin made a state with %d at entry %zu, outside its declared "
                           "range %d .. %d",
                           value, k, model->chain.low, model->chain.high);
    }
    return CX_OK;
}

static cx_status step_path(const probe *p, cx_error *err)
{
    const cx_plugin_model *model = p->model;
    memcpy(p->copy, p->path, model->bytes);
    model->plugin->update(model->chain.data, p->path, p->words);
    model->plugin->update(model->chain.data, p->copy, p->words);
    if (memcmp(p->path, p->copy, model->bytes) != 0)
        return cx_fail(err, CX_BAD_INPUT,
                       "the plugin's update() gave two results for the same state and words; it "
                       "may use no other randomness and keep no memory");
    return check_range(model, p->path, err);
}

static void warn(const cx_error *err, bool by_envelope, uint64_t step, bool too_low)
{
    cx_warn(err,
            "%s: at step %llu of a self-check, a state that lay between two bounds went %s the %s "
            "one, or beside it. Samples will be biased, unless the order is not entry by entry: "
            "then define below()",
            by_envelope ? "the plugin's envelope does not hold all states"
                        : "the plugin's update is declared monotone but is not",
            (unsigned long long)step, too_low ? "below" : "above", too_low ? "lower" : "upper");
}

static cx_status try_claim(const probe *p, bool by_envelope, cx_error *err)
{
    const cx_plugin_model *model = p->model;
    double affordable = BUDGET / (2 * model->step_cost + 3 * (double)model->base.width);
    uint64_t steps = (uint64_t)CX_MAX(CX_MIN(affordable, MOST_STEPS), FEWEST_STEPS);
    char *upper = p->bounds + model->stride;
    memcpy(p->path, model->extremes, model->bytes);
    memcpy(p->bounds, model->extremes, 2 * model->stride);
    for (uint64_t step = 1; step <= steps; step++) {
        cx_plugin_words(model, cx_key_child(cx_key_of_pilot(), step), 0, p->words);
        CX_TRY(step_path(p, err));
        cx_plugin_move_bounds(model, by_envelope, p->bounds, p->words);
        bool too_low = !below(model, p->bounds, p->path);
        if (too_low || !below(model, p->path, upper)) {
            warn(err, by_envelope, step, too_low);
            break;
        }
        if (memcmp(p->bounds, upper, model->bytes) == 0 || step == steps / 2)
            memcpy(p->bounds, model->extremes, 2 * model->stride);
    }
    return CX_OK;
}

static cx_status try_claims(const probe *p, cx_error *err)
{
    const cx_plugin_model *model = p->model;
    CX_TRY(check_range(model, model->extremes, err));
    CX_TRY(check_range(model, model->extremes + model->stride, err));
    if (model->plugin->monotone)
        CX_TRY(try_claim(p, false, err));
    return model->plugin->envelope ? try_claim(p, true, err) : CX_OK;
}

cx_status cx_plugin_self_check(const cx_plugin_model *model, cx_error *err)
{
    char *states = cx_alloc(4, model->stride, err);
    uint64_t *words = cx_alloc(model->chain.words, sizeof *words, err);
    cx_status status = CX_NO_MEMORY;
    if (states && words)
        status = try_claims(
            &(probe){model, states, states + model->stride, states + 2 * model->stride, words},
            err);
    free(states);
    free(words);
    return status;
}
