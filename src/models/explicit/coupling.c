/* Which coupling serves each method on an explicit chain. */
#include "core/memory.h"
#include "markov/state_name.h"
#include "models/explicit/compose.h"
#include "models/explicit/explicit.h"
#include "models/explicit/meeting.h"

#include <stdio.h>
#include <stdlib.h>

/* Up to these sizes, composing maps is faster than two paths in the band or table kernel. */
enum { BEATS_BANDS = 8, BEATS_TABLE = 128 };

static void give_reason(cx_forward *forward, const char *reason)
{
    snprintf(forward->base.reason, sizeof forward->base.reason, "%s%s", reason,
             forward->dynamics.scatters ? "; half of the steps move each state on its own, so "
                                          "that all paths meet"
                                        : "");
}

static cx_status ensure_meeting(const cx_explicit *model, cx_forward *forward, cx_error *err)
{
    if (model->rule_meets && !model->table->lossy)
        return CX_OK;
    return cx_meeting_ensure(&forward->dynamics, err);
}

static cx_status build_all(const cx_explicit *model, cx_forward *forward, cx_error *err)
{
    CX_TRY(ensure_meeting(model, forward, err));
    bool descends = cx_order_is_total(model->order) && !cx_step_table_is_monotone(model->table);
    give_reason(forward, descends ? "the chain's rule is not monotone, so all states are followed"
                                  : "following all states serves any chain");
    return CX_OK;
}

static cx_status build_envelope(const cx_explicit *model, cx_forward *forward, cx_error *err)
{
    CX_TRY(ensure_meeting(model, forward, err));
    bool stalls = forward->dynamics.scatters;
    if (!stalls)
        CX_TRY(cx_forward_use_envelopes(forward, err));
    if (!stalls && !cx_step_table_is_monotone(model->table))
        CX_TRY(cx_meeting_set_patience(forward, &stalls, err));
    if (stalls)
        cx_forward_expect_sets(forward);
    give_reason(forward, stalls ? "an envelope holds all paths until it stalls, and is then split"
                                : "an envelope holds all paths, monotone or not");
    return CX_OK;
}

static cx_status refuse_descent(const cx_explicit *model, cx_error *err)
{
    const cx_step_table *table = model->table;
    uint32_t low = cx_step_table_state(table, table->descent);
    uint32_t high = cx_step_table_state(table, table->descent + 1), beyond = 0;
    const cx_piece *mine = table->pieces + table->row_start[table->descent];
    const cx_piece *end = table->pieces + table->row_start[table->descent + 1], *next = end;
    uint64_t excess = 0;
    /* The words below a piece's start are those that the row takes below its target. */
    for (uint64_t below = 0, below_next = 0; mine < end; below = mine++->last) {
        while (below_next < UINT64_MAX && next->target < mine->target)
            below_next = next++->last;
        if (below_next > below && below_next - below > excess) {
            excess = below_next - below;
            beyond = cx_step_table_state(table, mine->target);
        }
    }
    char *const *labels = model->chain->labels;
    return cx_fail(err, CX_UNSUPPORTED,
                   "the chain is not stochastically monotone: state %s is below state %s, yet is "
                   "more likely, by %.3g, to move to state %s or above",
                   CX_STATE(labels, low), CX_STATE(labels, high), (double)excess * 0x1p-64,
                   CX_STATE(labels, beyond));
}

static cx_status require_monotone_events(const cx_explicit *model, cx_error *err)
{
    cx_verdict monotone = {0};
    cx_status status = cx_rule_is_monotone(model->rule, model->order, &monotone, err);
    if (status == CX_OK && monotone.answer != CX_YES)
        status = cx_fail(err, CX_UNSUPPORTED, "the events are not monotone: %s", monotone.text);
    cx_verdict_clear(&monotone);
    return status;
}

/* Comparable states meet under a monotone rule, as in meeting.c. So all states do if the order has
 * a least or a greatest one; in other orders that has to be checked. */
static cx_status require_meeting(const cx_rule *rule, const cx_order *order, cx_error *err)
{
    if (order->extreme_count[CX_UP] == 1 || order->extreme_count[CX_DOWN] == 1)
        return CX_OK;
    cx_verdict meets = {0};
    cx_status status = cx_rule_can_coalesce(rule, &meets, err);
    if (status == CX_OK && meets.answer != CX_YES)
        status =
            cx_fail(err, CX_UNSUPPORTED, "the monotone rule may never coalesce: %s", meets.text);
    cx_verdict_clear(&meets);
    return status;
}

/* Sets *own to the table of a monotone rule, unless the model's table is one. */
static cx_status find_monotone_table(const cx_explicit *model, cx_step_table **own, cx_error *err)
{
    if (model->rule) {
        CX_TRY(require_monotone_events(model, err));
        return model->rule_meets ? CX_OK : require_meeting(model->rule, model->order, err);
    }
    if (cx_order_is_total(model->order))
        return cx_step_table_is_monotone(model->table) ? CX_OK : refuse_descent(model, err);
    cx_rule *rule;
    CX_TRY(cx_rule_monotone(model->chain, model->order, CX_RULE_TOLERANCE, 1, &rule, err));
    cx_status status = require_meeting(rule, model->order, err);
    if (status == CX_OK)
        status = cx_step_table_of_rule(rule, model->order, own, err);
    if (status == CX_OK)
        (*own)->skipped = model->skipped;
    cx_rule_free(rule);
    return status;
}

/* Whether the states that are followed are known to have a least and a greatest one. */
static bool has_both_ends(const cx_explicit *model)
{
    const cx_order *order = model->order;
    return cx_order_is_total(order) ||
           (order->extreme_count[CX_UP] == 1 && order->extreme_count[CX_DOWN] == 1 &&
            !cx_step_table_skips(model->table, 0) &&
            !cx_step_table_skips(model->table, order->size - 1));
}

/* Every state lies between a minimal and a maximal one, so all have met once those have. */
static cx_status build_monotone(const cx_explicit *model, cx_forward *forward, cx_error *err)
{
    const cx_order *order = model->order;
    give_reason(forward, model->rule                ? "every event keeps the order of the states"
                         : cx_order_is_total(order) ? "the chain is stochastically monotone"
                                                    : "the chain has a rule that keeps its order");
    if (has_both_ends(model)) {
        cx_forward_use_paths(forward);
        return CX_OK;
    }
    if (model->skipped)
        return CX_OK; /* the extremes may be among those, so all others are followed */
    forward->extremes = cx_alloc(order->size, sizeof *forward->extremes, err);
    if (!forward->extremes)
        return CX_NO_MEMORY;
    for (uint32_t state = 0; state < order->size; state++) {
        uint32_t room[CX_MAX_AXES], above, below;
        cx_order_covers(order, state, CX_UP, room, &above);
        cx_order_covers(order, state, CX_DOWN, room, &below);
        if (above == 0 || below == 0)
            forward->extremes[forward->extreme_count++] = cx_order_rank(order, state);
    }
    return CX_OK;
}

cx_status cx_explicit_forward(const cx_explicit *model, cx_method method, cx_coupling **out,
                              cx_error *err)
{
    if (method == CX_METHOD_CFTP_CLUSTER)
        return cx_fail(err, CX_UNSUPPORTED, "it is for spin models");
    bool monotone = method == CX_METHOD_CFTP_MONOTONE;
    cx_step_table *own = NULL;
    if (monotone)
        CX_TRY(find_monotone_table(model, &own, err));
    const cx_step_table *table = own ? own : model->table;
    bool ordered = cx_order_is_total(model->order) || (monotone && has_both_ends(model));
    cx_forward *forward = NULL;
    cx_status status = cx_meeting_check_losses(table, err);
    if (status == CX_OK)
        status = cx_forward_new(table, ordered, &forward, err);
    if (status != CX_OK) {
        cx_step_table_free(own);
        return status;
    }
    forward->own_table = own;
    status = monotone                       ? build_monotone(model, forward, err)
             : method == CX_METHOD_CFTP_ALL ? build_all(model, forward, err)
                                            : build_envelope(model, forward, err);
    if (status == CX_OK)
        *out = &forward->base;
    else
        forward->ops.free(&forward->base);
    return status;
}

/* Under a monotone rule the extreme paths meet just when all do, so composing whole maps gives the
 * same samples and windows. */
static bool composing_pays(const cx_forward *forward, cx_method method)
{
    const cx_step_table *table = forward->dynamics.table;
    if (!cx_compose_fits(table) || forward->dynamics.scatters || method == CX_METHOD_CFTP_ENVELOPE)
        return false;
    return !forward->kernel || table->size <= (forward->banded ? BEATS_BANDS : BEATS_TABLE);
}

cx_status cx_explicit_coupling(const cx_model *model, cx_method method, cx_coupling **out,
                               cx_error *err)
{
    cx_coupling *coupling;
    CX_TRY(cx_explicit_forward((const cx_explicit *)model, method, &coupling, err));
    if (!composing_pays((cx_forward *)coupling, method)) {
        *out = coupling;
        return CX_OK;
    }
    cx_status status = cx_compose_new(((cx_forward *)coupling)->dynamics.table,
                                      coupling->ops->bounds != NULL, out, err);
    if (status == CX_OK)
        snprintf((*out)->reason, sizeof(*out)->reason, "%s", coupling->reason);
    coupling->ops->free(coupling);
    return status;
}
