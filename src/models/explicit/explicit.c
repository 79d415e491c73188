#include "models/explicit/explicit.h"

#include "core/memory.h"
#include "markov/classes.h"
#include "markov/lazy.h"
#include "markov/solve.h"
#include "markov/transient.h"
#include "models/explicit/compose.h"
#include "models/explicit/meeting.h"

#include <math.h>
#include <stdlib.h>

void cx_explicit_free(cx_model *model)
{
    cx_explicit *self = (cx_explicit *)model;
    cx_step_table_free(self->table);
    free(self->skipped);
    cx_rule_free(self->rule);
    cx_order_free(self->order);
    cx_chain_free(self->chain);
}

cx_status cx_explicit_observe(const cx_model *model, const void *states, size_t count,
                              double *values, size_t stride, cx_error *err)
{
    (void)err;
    const cx_chain *chain = ((const cx_explicit *)model)->chain;
    const int32_t *state = states;
#pragma omp simd
    for (size_t i = 0; i < count; i++)
        values[i] = state[i];
    for (size_t k = 0; k < chain->reward_count; k++)
        for (size_t i = 0; i < count; i++)
            values[(k + 1) * stride + i] = chain->rewards[k].values[state[i]];
    return CX_OK;
}

cx_status cx_explicit_truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err)
{
    const cx_chain *chain = ((const cx_explicit *)model)->chain;
    if (chain->size > max_states)
        return cx_fail(err, CX_UNSUPPORTED, "the chain has %u states, and at most %zu are solved",
                       chain->size, max_states);
    cx_stationary *law;
    CX_TRY(cx_solve(chain, &law, err));
    int32_t *states = cx_alloc(chain->size, sizeof *states, err);
    if (states) {
        for (uint32_t state = 0; state < chain->size; state++)
            states[state] = (int32_t)state;
        *out = (cx_truth){.count = chain->size, .states = states, .probability = law->pi};
        law->pi = NULL;
    }
    cx_stationary_free(law);
    return states ? CX_OK : CX_NO_MEMORY;
}

cx_pair cx_explicit_find_fall(const cx_order *order, const double *values)
{
    for (uint32_t low = 0; (values || order->rank) && low < order->size; low++) {
        uint32_t room[CX_MAX_AXES], count;
        const uint32_t *above = cx_order_covers(order, low, CX_UP, room, &count);
        for (uint32_t k = 0; k < count; k++)
            if (values ? values[above[k]] < values[low] : above[k] < low)
                return (cx_pair){low, above[k]};
    }
    return (cx_pair){CX_NO_STATE, CX_NO_STATE};
}

static cx_observable describe_reward(const cx_order *order, const double *values)
{
    cx_observable reward = {.low = values[0], .high = values[0], .step = 1};
    for (uint32_t state = 0; state < order->size; state++) {
        reward.low = CX_MIN(reward.low, values[state]);
        reward.high = CX_MAX(reward.high, values[state]);
        if (values[state] != floor(values[state]) || fabs(values[state]) > 0x1p52)
            reward.step = 0;
    }
    reward.increasing = cx_explicit_find_fall(order, values).low == CX_NO_STATE;
    return reward;
}

static cx_status add_observables(cx_explicit *self, cx_error *err)
{
    const cx_chain *chain = self->chain;
    cx_observable state = {.high = chain->size - 1, .step = 1};
    state.increasing = cx_explicit_find_fall(self->order, NULL).low == CX_NO_STATE;
    CX_TRY(cx_model_add_observable(&self->base, "state", state, err));
    for (size_t k = 0; k < chain->reward_count; k++)
        CX_TRY(cx_model_add_observable(&self->base, chain->rewards[k].name,
                                       describe_reward(self->order, chain->rewards[k].values),
                                       err));
    return CX_OK;
}

static cx_status copy_labels(cx_explicit *self, cx_error *err)
{
    const cx_chain *chain = self->chain;
    if (!chain->labels)
        return CX_OK;
    self->base.labels = cx_alloc(chain->size, sizeof *self->base.labels, err);
    if (!self->base.labels)
        return CX_NO_MEMORY;
    self->base.label_count = chain->size;
    for (uint32_t state = 0; state < chain->size; state++) {
        self->base.labels[state] = cx_format(err, "%s", chain->labels[state]);
        if (!self->base.labels[state])
            return CX_NO_MEMORY;
    }
    return CX_OK;
}

static cx_status check_rule(cx_explicit *self, cx_error *err)
{
    cx_verdict meets = {0};
    cx_status status = cx_rule_can_coalesce(self->rule, &meets, err);
    self->rule_meets = meets.answer == CX_YES;
    if (status == CX_OK && meets.answer == CX_NO)
        status = cx_fail(err, CX_BAD_INPUT,
                         "these events can never coalesce: %s. Give the chain as a `matrix` "
                         "model, which makes a rule that does",
                         meets.text);
    cx_verdict_clear(&meets);
    return status;
}

/* A running time is the time that all states take to meet, unless that would mostly be a wait for
 * transient ones: an epidemic's states can take for ever to reach the one that absorbs them. */
static cx_status skip_lingering(cx_explicit *self, const cx_classes *classes, cx_error *err)
{
    bool linger;
    CX_TRY(cx_transients_linger(self->chain, classes, &linger, err));
    if (!linger)
        return CX_OK;
    self->skipped = cx_alloc(self->chain->size, sizeof *self->skipped, err);
    if (!self->skipped)
        return CX_NO_MEMORY;
    for (uint32_t state = 0; state < self->chain->size; state++)
        self->skipped[cx_order_rank(self->order, state)] = classes->class_of[state] == CX_TRANSIENT;
    cx_note(err,
            "transient states (%u of %u) may be slow to leave, so paths start only from the "
            "closed class, and running times are its own",
            classes->transient, self->chain->size);
    return CX_OK;
}

static cx_status make_ergodic(cx_explicit *self, cx_error *err)
{
    cx_classes classes;
    CX_TRY(cx_classes_require_one(self->chain, &classes, err));
    cx_status status = skip_lingering(self, &classes, err);
    free(classes.class_of);
    CX_TRY(status);
    if (self->rule && classes.period > 1)
        return cx_fail(err, CX_BAD_INPUT,
                       "these events can never coalesce, since their chain has period %u. Give "
                       "the chain as a `matrix` model, which makes it lazy",
                       classes.period);
    if (self->rule)
        return check_rule(self, err);
    if (classes.period == 1)
        return CX_OK;
    cx_note(err,
            "the chain has period %u, so it is made lazy: (I + P) / 2 has the same stationary "
            "distribution, and running times count its steps",
            classes.period);
    return cx_chain_make_lazy(self->chain, err);
}

/* A few states are swept in one register, faster than any envelope is followed. On many states a
 * fast envelope needs no race, and could lose one unfairly: its pilot pays for a vector of lanes.
 */
static cx_status list_candidates(cx_explicit *self, cx_error *err)
{
    cx_method *next = self->base.candidates;
    bool total = cx_order_is_total(self->order), fast = false;
    if (!total || cx_step_table_is_monotone(self->table)) {
        *next++ = CX_METHOD_CFTP_MONOTONE;
    } else if (self->chain->size > CX_MAP_CHUNK) {
        if (self->chain->size > CX_COMPOSE_STATES)
            CX_TRY(cx_meeting_envelope_is_fast(self->table, &fast, err));
        *next++ = CX_METHOD_CFTP_ENVELOPE;
        self->base.race = !fast;
    }
    *next = CX_METHOD_CFTP_ALL;
    return CX_OK;
}

static cx_status build(cx_explicit *self, cx_error *err)
{
    if (!self->order)
        CX_TRY(cx_order_total(self->chain->size, &self->order, err));
    CX_TRY(make_ergodic(self, err));
    CX_TRY(self->rule ? cx_step_table_of_rule(self->rule, self->order, &self->table, err)
                      : cx_step_table_of_chain(self->chain, self->order, &self->table, err));
    self->table->skipped = self->skipped;
    CX_TRY(list_candidates(self, err));
    CX_TRY(copy_labels(self, err));
    return add_observables(self, err);
}

cx_status cx_explicit_of_rule(cx_rule *rule, cx_chain *chain, cx_order *order, cx_model **out,
                              cx_error *err)
{
    cx_explicit parts = {
        .base = {.ops = &cx_explicit_ops,
                 .type = rule ? "events" : "matrix",
                 .time_unit = "steps",
                 .element = CX_INT32,
                 .width = 1,
                 .indexed = true,
                 .value_high = (int32_t)(chain->size - 1)},
        .chain = chain,
        .order = order,
        .rule = rule,
    };
    cx_explicit *self = cx_duplicate(&parts, 1, sizeof parts, err);
    if (!self) {
        cx_explicit_free(&parts.base);
        return CX_NO_MEMORY;
    }
    cx_status status = build(self, err);
    if (status == CX_OK)
        *out = &self->base;
    else
        cx_model_free(&self->base);
    return status;
}

cx_status cx_explicit_new(cx_chain *chain, cx_order *order, cx_model **out, cx_error *err)
{
    return cx_explicit_of_rule(NULL, chain, order, out, err);
}
