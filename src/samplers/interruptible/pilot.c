#include "samplers/interruptible/pilot.h"

#include "core/memory.h"
#include "core/option_text.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define COMPARISON_BUDGET 4e8

enum { COMPARISON_SEARCHES = 1000, MOST_CANDIDATES = 40, NUMBERS_SHOWN = 8 };

cx_status cx_pilot_run(const cx_model *model, const cx_recipe *recipe, uint64_t searches,
                       double budget, cx_pilot *out, cx_error *err)
{
    *out = (cx_pilot){0};
    if ((recipe->duality ? recipe->duality->step_cost : recipe->reversal->step_cost) > budget)
        return CX_OK;
    cx_search *search = NULL;
    CX_TRY(cx_search_new(recipe, &search, err));
    void *state = cx_alloc(cx_model_state_bytes(model), 1, err);
    cx_status status = state ? CX_OK : CX_NO_MEMORY;
    cx_pace pace = {.budget = budget};
    while (status == CX_OK && out->ended < searches) {
        cx_outcome outcome = {0};
        search->trial.key = cx_key_child(cx_key_of_pilot(), out->ended);
        search->ops->begin(search);
        pace.spent += (double)model->width;
        status = search->ops->run(search, &pace, state, &outcome, err);
        out->ended += status == CX_OK;
        out->found += outcome.found;
        out->steps += (double)outcome.running_time;
    }
    out->spent = pace.spent;
    free(state);
    search->ops->free(search);
    return status == CX_STOPPED ? CX_OK : status;
}

static bool same_state(const cx_model *model, const void *a, const void *b)
{
    return a && b && memcmp(a, b, cx_model_state_bytes(model)) == 0;
}

static void name_state(const cx_model *model, const cx_reversal *reversal, const void *state,
                       char name[CX_START_NAME_SIZE])
{
    size_t used = 0;
    size_t shown = CX_MIN(model->width, NUMBERS_SHOWN);
    for (size_t k = 0; k < shown && used < CX_START_NAME_SIZE; k++) {
        int number =
            model->element == CX_INT8 ? ((const int8_t *)state)[k] : ((const int32_t *)state)[k];
        used += (size_t)snprintf(name + used, CX_START_NAME_SIZE - used, k ? ",%d" : "%d", number);
    }
    if (used < CX_START_NAME_SIZE)
        snprintf(name + used, CX_START_NAME_SIZE - used, "%s%s", shown < model->width ? ",..." : "",
                 same_state(model, state, reversal->min)   ? " (min)"
                 : same_state(model, state, reversal->max) ? " (max)"
                                                           : "");
}

/* The distinct states among the minimum, the maximum and the model's own candidates. */
static size_t list_candidates(const cx_model *model, const cx_reversal *reversal, const void **list)
{
    size_t count = 0;
    for (size_t k = 0; k < reversal->candidate_count + 2 && count < MOST_CANDIDATES; k++) {
        const void *state = k == 0 ? reversal->min : reversal->max;
        if (k >= 2)
            state = (const char *)reversal->candidates + (k - 2) * cx_model_state_bytes(model);
        bool listed = state == NULL;
        for (size_t j = 0; j < count && !listed; j++)
            listed = same_state(model, state, list[j]);
        if (!listed)
            list[count++] = state;
    }
    return count;
}

/* The pilot ignores the run's own windows and limit, so that they do not change the start. */
static cx_status compare_starts(const cx_model *model, const cx_reversal *reversal,
                                cx_method method, bool worst, const void **chosen, cx_error *err)
{
    const void *list[MOST_CANDIDATES];
    size_t count = list_candidates(model, reversal, list);
    if (count == 0)
        return cx_fail(err, CX_BAD_INPUT, "start: this model offers no candidates; give a state");
    *chosen = list[0];
    if (count == 1)
        return CX_OK;

    cx_note(err, "a pilot compares %zu starts", count);
    cx_recipe recipe = {method, reversal, .first_window = 1, .limit = CX_NO_LIMIT,
                        .least = method == CX_METHOD_FMMR};
    char name[CX_START_NAME_SIZE];
    double record = 0;
    for (size_t k = 0; k < count; k++) {
        cx_pilot pilot;
        recipe.start = list[k];
        CX_TRY(cx_pilot_run(model, &recipe, COMPARISON_SEARCHES, COMPARISON_BUDGET / (double)count,
                            &pilot, err));
        double mean = pilot.found ? pilot.steps / (double)pilot.found : INFINITY;
        name_state(model, reversal, list[k], name);
        if (pilot.found)
            cx_note(err, "  candidate %s: mean running time %.4g %s in %llu runs", name, mean,
                    model->time_unit, (unsigned long long)pilot.found);
        else
            cx_note(err, "  candidate %s: no sample within the pilot's %.0f %s", name, pilot.steps,
                    model->time_unit);
        if (k == 0 || (worst ? mean > record : mean < record)) {
            record = mean;
            *chosen = list[k];
        }
    }
    name_state(model, reversal, *chosen, name);
    cx_note(err, "start %s is the %s", name,
            worst           ? "slowest"
            : isinf(record) ? "first, as none gave a sample"
                            : "fastest");
    return CX_OK;
}

/* Sets *chosen to NULL if `start` is no keyword. */
static cx_status read_keyword(const cx_model *model, const cx_reversal *reversal, cx_method method,
                              const char *start, const void **chosen, cx_error *err)
{
    bool worst = cx_option_is(start, "worst");
    *chosen = NULL;
    if (cx_option_is(start, "min") || cx_option_is(start, "max")) {
        *chosen = cx_option_is(start, "min") ? reversal->min : reversal->max;
        if (!*chosen)
            return cx_fail(err, CX_BAD_INPUT,
                           "start: no recurrent state of this model is its %s; use best or a state",
                           start);
    } else if (!start || worst || cx_option_is(start, "best")) {
        *chosen = worst ? reversal->worst : reversal->best;
        if (reversal->only_start)
            *chosen = reversal->only_start;
        if (!*chosen && !start && method == CX_METHOD_FILL)
            *chosen = reversal->min;
        if (!*chosen)
            return compare_starts(model, reversal, method, worst, chosen, err);
    }
    return CX_OK;
}

cx_status cx_start_choose(const cx_model *model, const cx_reversal *reversal, cx_method method,
                          const char *start, void *state, char name[CX_START_NAME_SIZE],
                          cx_error *err)
{
    const void *chosen = NULL;
    CX_TRY(read_keyword(model, reversal, method, start, &chosen, err));
    if (chosen) {
        memcpy(state, chosen, cx_model_state_bytes(model));
    } else if (cx_option_state(model, "start", start, state, err) != CX_OK) {
        cx_error_append(err, "; use best, worst, min, max or a state");
        return err->status;
    }
    if (reversal->only_start && !same_state(model, state, reversal->only_start)) {
        name_state(model, reversal, reversal->only_start, name);
        return cx_fail(err, CX_BAD_INPUT, "start: this form of %s starts only from %s",
                       cx_method_name(method), name);
    }
    if (reversal->ops->check_start) {
        cx_status status = reversal->ops->check_start(reversal, state, err);
        if (status != CX_OK && strncmp(err->message, "start: ", strlen("start: ")) != 0)
            cx_error_prepend(err, "start: ");
        CX_TRY(status);
    }
    name_state(model, reversal, state, name);
    return CX_OK;
}
