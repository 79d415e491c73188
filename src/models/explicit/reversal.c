/* Which form of Fill's algorithm or of FMMR serves an explicit chain. */
#include "models/explicit/reversal.h"

#include "core/option_text.h"
#include "markov/monotone.h"

#include <stdio.h>

typedef enum form { FORM_AUTO = -1, FORM_ALL, FORM_MONOTONE, FORM_KERNELS } form;

cx_status cx_reversed_init(cx_reversed *reversed, const cx_explicit *model, cx_error *err)
{
    *reversed = (cx_reversed){0};
    CX_TRY(cx_closed_class_new(model, &reversed->closed, err));
    reversed->forward = reversed->closed ? &reversed->closed->model : model;
    reversed->model.order = reversed->forward->order;
    const cx_chain *chain = reversed->forward->chain;
    if (reversed->closed)
        cx_note(err, "transient states have no time reversal, so the chain runs on the other %u",
                chain->size);
    CX_TRY(cx_solve(chain, &reversed->law, err));
    if (chain->size <= CX_MOST_RATIONAL_STATES)
        CX_TRY(cx_solve_exact(chain, reversed->law, err));
    return cx_chain_reverse(chain, reversed->law, &reversed->model.chain, err);
}

void cx_reversed_clear(cx_reversed *reversed)
{
    cx_step_table_free(reversed->model.table);
    cx_rule_free(reversed->model.rule);
    cx_chain_free(reversed->model.chain);
    cx_stationary_free(reversed->law);
    cx_closed_class_free(reversed->closed);
}

static bool has_monotone_table(const cx_explicit *model)
{
    return cx_order_is_total(model->order) && cx_step_table_is_monotone(model->table);
}

/* Puts a monotone rule in the place of the inverse transform, unless that is one. */
static cx_status find_monotone_rule(cx_explicit *reversed, cx_error *err)
{
    if (has_monotone_table(reversed))
        return CX_OK;
    CX_TRY(cx_monotone_require(reversed->chain, reversed->order, CX_STOCHASTIC,
                               CX_REVERSAL_TOLERANCE, CX_REVERSAL_SUBJECT, err));
    cx_status status = cx_rule_monotone(reversed->chain, reversed->order, CX_REVERSAL_TOLERANCE, 1,
                                        &reversed->rule, err);
    if (status == CX_UNSUPPORTED)
        cx_error_prepend(err, "for its time reversal, ");
    CX_TRY(status);
    cx_step_table *table;
    CX_TRY(cx_step_table_of_rule(reversed->rule, reversed->order, &table, err));
    cx_step_table_free(reversed->table);
    reversed->table = table;
    return CX_OK;
}

static cx_status fill_in_form(const cx_explicit *model, cx_reversed *reversed, form wanted,
                              cx_reversal **out, cx_error *err)
{
    if (wanted == FORM_KERNELS)
        return cx_kernel_reversal(reversed, out, err);
    if (wanted == FORM_MONOTONE)
        CX_TRY(find_monotone_rule(&reversed->model, err));
    CX_TRY(cx_imputing_reversal(model, reversed, wanted == FORM_MONOTONE, NULL, out, err));
    snprintf((*out)->reason, sizeof(*out)->reason, "%s",
             wanted == FORM_MONOTONE
                 ? "the time reversal has a monotone rule"
                 : "following all states by a rule of the time reversal serves any chain");
    return CX_OK;
}

static bool starts_at_minimum(const cx_explicit *model, const cx_reversed *reversed,
                              const char *start)
{
    if (!start || cx_option_is(start, "min"))
        return true;
    cx_error ignored = {0};
    uint32_t state;
    return cx_option_state(&model->base, "start", start, &state, &ignored) == CX_OK &&
           cx_closed_inner(reversed->closed, state) == cx_order_end(reversed->model.order, CX_DOWN);
}

/* In a total order the inverse transform is itself a set of upward kernels, and the fastest. */
static cx_status fill(const cx_explicit *model, cx_reversed *reversed, form wanted,
                      const char *start, cx_reversal **out, cx_error *err)
{
    CX_TRY(cx_reversed_init(reversed, model, err));
    cx_explicit *backward = &reversed->model;
    CX_TRY(cx_step_table_of_chain(backward->chain, backward->order, &backward->table, err));
    if (wanted != FORM_AUTO)
        return fill_in_form(model, reversed, wanted, out, err);
    cx_status status = CX_UNSUPPORTED;
    if (!has_monotone_table(backward) && starts_at_minimum(model, reversed, start))
        status = fill_in_form(model, reversed, FORM_KERNELS, out, err);
    if (status == CX_UNSUPPORTED)
        status = fill_in_form(model, reversed, FORM_MONOTONE, out, err);
    return status == CX_UNSUPPORTED ? fill_in_form(model, reversed, FORM_ALL, out, err) : status;
}

static cx_status fmmr(const cx_explicit *model, form wanted, const char *into, cx_reversal **out,
                      cx_error *err)
{
    cx_status status = cx_imputing_reversal(model, NULL, wanted != FORM_ALL, into, out, err);
    if (status == CX_UNSUPPORTED && wanted == FORM_AUTO)
        status = cx_imputing_reversal(model, NULL, false, into, out, err);
    return status;
}

cx_status cx_explicit_reversal(const cx_model *model, const cx_sampler_options *options,
                               cx_reversal **out, cx_error *err)
{
    const cx_explicit *self = (const cx_explicit *)model;
    bool is_fill = options->method == CX_METHOD_FILL;
    const char *const forms[] = {"all", "monotone", is_fill ? "kernels" : NULL, NULL};
    int wanted;
    CX_TRY(cx_option_form(options, forms, &wanted, err));
    if (!is_fill)
        return fmmr(self, (form)wanted, options->into, out, err);
    cx_reversed reversed;
    cx_status status = fill(self, &reversed, (form)wanted, options->start, out, err);
    cx_reversed_clear(&reversed);
    return status;
}
