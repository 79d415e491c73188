/* From a model and options to a sampler: what `auto` picks, and what a refusal recommends. */
#include "core/memory.h"
#include "samplers/cftp.h"
#include "samplers/interruptible.h"

#include <math.h>
#include <stdio.h>
#include <string.h>

/* A pilot that has neither finished nor lost is run again, with up to this many times the budget.
 */
enum { RACE_ROUNDS = 3, RACE_GROWTH = 8 };

typedef struct field {
    cx_sampler *runners[CX_MAX_CANDIDATES];
    size_t count;
} field;

static void extend_reason(cx_sampler *sampler, const char *text, const char *method)
{
    size_t used = strlen(sampler->reason);
    snprintf(sampler->reason + used, sizeof sampler->reason - used, "; %s %s", text, method);
}

/* A CFTP sampler is left to be tuned. */
static cx_status build(const cx_model *model, const cx_sampler_options *options, cx_method method,
                       cx_sampler **out, cx_error *err)
{
    if (cx_method_is_cftp(method)) {
        cx_cftp *cftp;
        CX_TRY(cx_cftp_new(model, options, method, &cftp, err));
        *out = &cftp->base;
        return CX_OK;
    }
    return cx_interruptible_new(model, options, method, out, err);
}

static bool applies(const cx_model *model, const cx_sampler_options *options, cx_method method)
{
    cx_error silent = {0};
    cx_sampler *sampler = NULL;
    if (build(model, options, method, &sampler, &silent) != CX_OK)
        return false;
    cx_sampler_free(sampler);
    return true;
}

/* Names a method that does apply, after a refusal: the same in another form, if there is one, and
 * else by preference one that heeds `into`. */
static void recommend(const cx_model *model, const cx_sampler_options *options, cx_method refused,
                      cx_error *err)
{
    static const cx_method interruptible[] = {CX_METHOD_FMMR, CX_METHOD_FILL, CX_METHOD_SSD,
                                              CX_METHOD_AUTO};
    cx_sampler_options plain = *options;
    plain.form = NULL;
    if (options->form && !cx_method_is_cftp(refused) && applies(model, &plain, refused)) {
        cx_error_append(err, ". A method that applies: --method %s without `form`",
                        cx_method_name(refused));
        return;
    }
    if (options->into && refused != CX_METHOD_FMMR && applies(model, &plain, CX_METHOD_FMMR)) {
        cx_error_append(err, ". A method that applies: --method fmmr");
        return;
    }
    plain.start = plain.into = NULL;
    const cx_method *lists[] = {model->candidates, interruptible};
    for (size_t k = 0; k < CX_COUNT(lists); k++) {
        for (const cx_method *method = lists[k]; *method != CX_METHOD_AUTO; method++) {
            if (*method != refused && applies(model, &plain, *method)) {
                cx_error_append(err, ". A method that applies: --method %s",
                                cx_method_name(*method));
                return;
            }
        }
    }
}

/* Builds the first candidate that applies, or for a race all CFTP candidates that do. If there is
 * none, the error is the last one's, which is the most general. */
static cx_status enter(const cx_model *model, const cx_sampler_options *options, field *entered,
                       cx_error *err)
{
    cx_method last = CX_METHOD_AUTO;
    cx_error_set(err, CX_UNSUPPORTED, "the %s model does not offer it", model->type);
    for (const cx_method *method = model->candidates; *method != CX_METHOD_AUTO; method++) {
        bool cftp = cx_method_is_cftp(*method);
        if (!cftp && (options->method == CX_METHOD_CFTP || entered->count > 0))
            continue;
        last = *method;
        cx_status status = build(model, options, last, &entered->runners[entered->count], err);
        if (status != CX_OK && status != CX_UNSUPPORTED)
            return status;
        entered->count += status == CX_OK;
        if (status == CX_OK && !(model->race && cftp))
            break;
    }
    if (entered->count > 0)
        return CX_OK;
    cx_error_prepend(err, "%s does not apply: ", cx_method_name(last ? last : options->method));
    recommend(model, options, last, err);
    return CX_UNSUPPORTED;
}

static double cost_of(const cx_sampler *sampler)
{
    return sampler->sample_cost > 0 ? sampler->sample_cost : INFINITY;
}

/* The budget for a runner's pilot in this round, or 0 if it needs none. A pilot pays for a whole
 * grain of lanes, so one that ran out shows only that a sample costs more than budget / grain. */
static double next_budget(const cx_cftp *cftp, double last, double limit, double best)
{
    double to_match = best * (double)cftp->coupling->grain;
    if (last == 0)
        return CX_MIN(limit, 16 * to_match);
    return cftp->base.sample_cost > 0 || last >= to_match ? 0 : CX_MIN(limit, to_match);
}

/* Tunes the runners and finds the cheapest. A pilot stops once it is sure to lose. */
static cx_status race(const field *entered, const cx_sampler_options *options, size_t *winner,
                      cx_error *err)
{
    double limit = CX_PILOT_BUDGET, best = INFINITY, last[CX_MAX_CANDIDATES] = {0};
    for (int round = 0; round < (entered->count > 1 ? RACE_ROUNDS : 1); round++) {
        for (size_t k = 0; k < entered->count; k++) {
            cx_cftp *cftp = (cx_cftp *)entered->runners[k];
            double budget = next_budget(cftp, last[k], limit, best);
            if (budget == 0)
                continue;
            last[k] = budget;
            CX_TRY(cx_cftp_tune(cftp, options, budget, err));
            if (cost_of(&cftp->base) < best) {
                best = cost_of(&cftp->base);
                *winner = k;
            }
        }
        limit *= RACE_GROWTH;
    }
    for (size_t k = 0; k < entered->count && !isinf(best); k++)
        if (k != *winner)
            extend_reason(entered->runners[*winner], "in a pilot it cost less than",
                          cx_method_name(entered->runners[k]->method));
    return CX_OK;
}

static cx_status enter_named(const cx_model *model, const cx_sampler_options *options,
                             field *entered, cx_error *err)
{
    cx_status status = build(model, options, options->method, &entered->runners[0], err);
    entered->count = status == CX_OK;
    if (status == CX_UNSUPPORTED) {
        cx_error_prepend(err, "%s does not apply: ", cx_method_name(options->method));
        recommend(model, options, options->method, err);
    }
    return status;
}

static void note_unused(const cx_sampler *sampler, const cx_sampler_options *options, cx_error *err)
{
    const char *key = options->start  ? "start"
                      : options->into ? "into"
                      : options->form ? "form"
                                      : NULL;
    if (key && cx_method_is_cftp(sampler->method))
        cx_note(err, "`%s` has no effect on %s", key, cx_method_name(sampler->method));
}

cx_status cx_sampler_new(const cx_model *model, const cx_sampler_options *options, cx_sampler **out,
                         cx_error *err)
{
    static const cx_sampler_options defaults = {0};
    options = options ? options : &defaults;
    if (!cx_method_name(options->method))
        return cx_fail(err, CX_BAD_INPUT, "%d is no method", (int)options->method);
    field entered = {0};
    size_t winner = 0;
    bool open = options->method == CX_METHOD_AUTO || options->method == CX_METHOD_CFTP;
    cx_status status = (open ? enter : enter_named)(model, options, &entered, err);
    if (status == CX_OK && cx_method_is_cftp(entered.runners[0]->method))
        status = race(&entered, options, &winner, err);
    for (size_t k = 0; k < entered.count; k++)
        if (status != CX_OK || k != winner)
            cx_sampler_free(entered.runners[k]);
    if (status != CX_OK)
        return status;
    *out = entered.runners[winner];
    err->status = CX_OK;
    err->message[0] = '\0';
    note_unused(*out, options, err);
    return CX_OK;
}
