/* An explicit chain beside its strong stationary dual (Lorek and Markowski 2017, Theorem 4.1).
 *
 * When the chain moves to x, the dual moves from i to j in proportion to P*(i, j) Link(j, x). The
 * masses of the cones cancel in that product, so nothing here underflows with pi. */
#include "core/memory.h"
#include "core/option_text.h"
#include "markov/dual.h"
#include "models/alias.h"
#include "models/explicit/reversal.h"

#include <stdio.h>
#include <stdlib.h>

/* How far from 1 the probabilities of a start may sum. */
#define START_ROUNDING 1e-6

typedef struct explicit_duality {
    cx_duality base;
    const cx_explicit *whole; /* options and samples number the states as this does */
    const cx_explicit *model; /* the same without its transient states */
    cx_reversed reversed;
    cx_dual *dual;
    bool ranked;        /* states compare as their numbers do */
    uint32_t start;     /* of the dual, or CX_NO_STATE if it is drawn */
    bool start_alone;   /* its cone holds no other state */
    cx_alias start_law; /* of the dual */
} explicit_duality;

typedef struct pair {
    cx_pcg pcg;
    uint32_t state, dual;
} pair;

static inline bool in_cone(const explicit_duality *self, uint32_t apex, uint32_t state)
{
    if (self->ranked)
        return self->dual->direction == CX_DOWN ? state <= apex : state >= apex;
    return cx_order_reaches(self->model->order, apex, self->dual->direction, state);
}

static uint32_t draw_from_cone(const explicit_duality *self, uint32_t apex, cx_pcg *pcg)
{
    long double left = cx_pcg_uniform(pcg);
    for (uint32_t state = 0; state < self->model->order->size; state++)
        if (in_cone(self, apex, state) && (left -= cx_dual_link(self->dual, apex, state)) < 0)
            return state;
    return apex;
}

/* Drawing the dual first gives the pair the same law as step 1 of Algorithm 4. */
static void begin(const cx_duality *base, const cx_trial *trial, void *opaque)
{
    const explicit_duality *self = (const explicit_duality *)base;
    pair *at = opaque;
    *at = (pair){cx_pcg_of_key(trial->key), self->start, self->start};
    if (self->start == CX_NO_STATE)
        at->dual = cx_alias_pick(self->start_law, cx_pcg_next(&at->pcg));
    if (!self->start_alone)
        at->state = draw_from_cone(self, at->dual, &at->pcg);
}

/* `sums` has room for a row. If rounding has left no move that holds the state, the least cone that
 * does is taken. */
static inline uint32_t move_dual(const explicit_duality *self, uint32_t from, uint32_t state,
                                 double uniform, double *sums)
{
    const cx_chain *chain = self->dual->chain;
    size_t first = chain->row_start[from], count = chain->row_start[from + 1] - first, passed = 0;
    const uint32_t *targets = chain->column + first;
    const double *weights = self->dual->weight + first;
    double total = 0;
    for (size_t k = 0; k < count; k++)
        sums[k] = total += weights[k] * in_cone(self, targets[k], state);
    double drawn = uniform * total;
    for (size_t k = 0; k < count; k++)
        passed += sums[k] <= drawn;
    return passed < count ? targets[passed] : state;
}

static bool run(const cx_duality *base, const cx_trial *trial, void *opaque, uint64_t *time,
                uint64_t until)
{
    const explicit_duality *self = (const explicit_duality *)base;
    const cx_order *order = self->model->order;
    pair at = *(pair *)opaque;
    uint64_t step = *time;
    for (; step < until && at.dual != self->dual->absorbing; step++) {
        uint32_t rank = cx_order_rank(order, at.state);
        at.state = cx_order_state(
            order, cx_step_table_next(self->model->table, rank, cx_pcg_next(&at.pcg)));
        at.dual = move_dual(self, at.dual, at.state, cx_pcg_uniform(&at.pcg), trial->scratch);
    }
    *(pair *)opaque = at;
    *time = step;
    return at.dual == self->dual->absorbing;
}

static void state(const cx_duality *base, const cx_trial *trial, const void *at, void *out)
{
    (void)trial;
    const cx_closed_class *closed = ((const explicit_duality *)base)->reversed.closed;
    *(uint32_t *)out = cx_closed_outer(closed, ((const pair *)at)->state);
}

static void release(cx_duality *base)
{
    explicit_duality *self = (explicit_duality *)base;
    cx_dual_free(self->dual);
    cx_reversed_clear(&self->reversed);
    free(self->start_law.columns);
    free(self);
}

static cx_status read_law(const char *text, uint32_t size, double *law, cx_error *err)
{
    CX_TRY(cx_option_probabilities("start", text, law, err));
    double total = 0;
    for (uint32_t k = 0; k < size; k++)
        total += law[k];
    if (fabs(total - 1) > START_ROUNDING)
        return cx_fail(err, CX_BAD_INPUT, "start: the probabilities sum to %.9g, not to 1", total);
    for (uint32_t k = 0; k < size; k++)
        law[k] /= total;
    return CX_OK;
}

static cx_status refuse_transient(uint32_t state, cx_error *err)
{
    return cx_fail(err, CX_BAD_INPUT, "start: state %u is transient, so no dual starts there",
                   state);
}

/* Moves each probability to its state's place in the closed class. */
static cx_status confine_law(const explicit_duality *self, double *law, cx_error *err)
{
    for (uint32_t state = 0; state < self->whole->order->size; state++) {
        uint32_t inner = cx_closed_inner(self->reversed.closed, state);
        if (inner != CX_NO_STATE)
            law[inner] = law[state];
        else if (law[state] > 0)
            return refuse_transient(state, err);
    }
    return CX_OK;
}

static cx_status start_from_law(explicit_duality *self, const char *text, cx_error *err)
{
    uint32_t size = self->whole->order->size;
    double *law = cx_alloc(2 * (size_t)size, sizeof *law, err);
    cx_status status = law ? read_law(text, size, law, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        status = confine_law(self, law, err);
    if (status == CX_OK)
        status = cx_dual_start(self->dual, law, law + size, err);
    if (status == CX_OK)
        status = cx_alias_init(&self->start_law, law + size, self->dual->size, err);
    free(law);
    return status;
}

static cx_status read_named_state(const explicit_duality *self, const char *text, uint32_t *state,
                                  cx_error *err)
{
    uint32_t named;
    if (cx_option_state(&self->whole->base, "start", text, &named, err) != CX_OK) {
        cx_error_append(err, "; use min, max, a state, or a probability for each of the %u states",
                        self->whole->order->size);
        return CX_BAD_INPUT;
    }
    *state = cx_closed_inner(self->reversed.closed, named);
    return *state == CX_NO_STATE ? refuse_transient(named, err) : CX_OK;
}

static cx_status read_start_state(const explicit_duality *self, const char *text, uint32_t *state,
                                  cx_error *err)
{
    const cx_order *order = self->model->order;
    if (!text || cx_option_is(text, "best") || cx_option_is(text, "worst")) {
        *state = order->extremes[self->dual->direction][0];
    } else if (cx_option_is(text, "min") || cx_option_is(text, "max")) {
        *state = cx_order_end(order, cx_option_is(text, "min") ? CX_DOWN : CX_UP);
        if (*state == CX_NO_STATE)
            return cx_fail(err, CX_BAD_INPUT, "start: the order has no %s; give a state", text);
    } else {
        return read_named_state(self, text, state, err);
    }
    return CX_OK;
}

/* Whether the text is a probability for each state, rather than a label with commas in it. */
static bool names_law(const cx_explicit *model, const char *text)
{
    cx_error ignored = {0};
    uint32_t state;
    return text && cx_option_count(text) == model->order->size &&
           cx_option_state(&model->base, "start", text, &state, &ignored) != CX_OK;
}

static cx_status read_start(explicit_duality *self, const char *text, cx_error *err)
{
    bool down = self->dual->direction == CX_DOWN;
    self->start = CX_NO_STATE;
    self->start_alone = false;
    if (cx_option_after(text, down ? "above" : "below"))
        return cx_fail(err, CX_UNSUPPORTED, "the Möbius-%s dual cannot start %s a state",
                       down ? "down" : "up", down ? "above" : "below");
    const char *apex = cx_option_after(text, down ? "below" : "above");
    if (!apex && names_law(self->whole, text))
        return start_from_law(self, text, err);
    CX_TRY(read_start_state(self, apex ? apex : text, &self->start, err));

    uint32_t room[CX_MAX_AXES], count;
    const uint32_t *beyond =
        cx_order_covers(self->model->order, self->start, self->dual->direction, room, &count);
    self->start_alone = count == 0;
    if (apex || self->start_alone)
        return CX_OK;
    uint32_t named = cx_closed_outer(self->reversed.closed, self->start);
    return cx_fail(err, CX_UNSUPPORTED,
                   "a start at state %u is not Möbius-%s monotone, since state %u lies %s it; "
                   "start from a %s state, or from {%s: %u}",
                   named, down ? "down" : "up", cx_closed_outer(self->reversed.closed, beyond[0]),
                   down ? "below" : "above", down ? "minimal" : "maximal", down ? "below" : "above",
                   named);
}

static cx_status build_towards(explicit_duality *self, cx_direction direction, const char *start,
                               cx_error *err)
{
    const cx_order *order = self->model->order;
    cx_dual_free(self->dual);
    self->dual = NULL;
    CX_TRY(cx_dual_new(self->reversed.model.chain, self->reversed.law, order, direction,
                       CX_REVERSAL_TOLERANCE, &self->dual, err));
    CX_TRY(read_start(self, start, err));
    self->ranked = cx_order_is_total(order) && !order->rank;
    self->base.pair_bytes = sizeof(pair);
    self->base.scratch_bytes = order->size * sizeof(double);
    self->base.step_cost =
        8 + (self->ranked ? 2 : 6) * (double)cx_chain_entries(self->dual->chain) / order->size;
    snprintf(self->base.reason, sizeof self->base.reason, "the time reversal is Möbius-%s monotone",
             direction == CX_DOWN ? "down" : "up");
    return CX_OK;
}

/* With no form given, the start says which dual to try first, and whose refusal to report. */
static cx_status build(explicit_duality *self, const cx_sampler_options *options, cx_error *err)
{
    static const char *const forms[] = {[CX_UP] = "up", [CX_DOWN] = "down", NULL};
    const char *start = options->start;
    int form;
    CX_TRY(cx_option_form(options, forms, &form, err));
    CX_TRY(cx_reversed_init(&self->reversed, self->whole, err));
    self->model = self->reversed.forward;
    if (form >= 0)
        return build_towards(self, (cx_direction)form, start, err);
    cx_direction first =
        cx_option_is(start, "max") || cx_option_after(start, "above") ? CX_UP : CX_DOWN;
    cx_status status = build_towards(self, first, start, err);
    cx_error other = {0};
    if (status == CX_UNSUPPORTED && build_towards(self, cx_opposite(first), start, &other) == CX_OK)
        return CX_OK;
    return status;
}

cx_status cx_explicit_duality(const cx_model *model, const cx_sampler_options *options,
                              cx_duality **out, cx_error *err)
{
    static const cx_duality_ops ops = {release, begin, run, state};
    explicit_duality *self = cx_alloc(1, sizeof *self, err);
    if (!self)
        return CX_NO_MEMORY;
    self->base.ops = &ops;
    self->whole = (const cx_explicit *)model;
    cx_status status = build(self, options, err);
    if (status == CX_OK)
        *out = &self->base;
    else
        release(&self->base);
    return status;
}
