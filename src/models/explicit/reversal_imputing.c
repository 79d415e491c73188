/* The path by a table's reversal, and all states, or the extreme ones, by the imputed words. */
#include "core/memory.h"
#include "models/alias.h"
#include "models/explicit/forward.h"
#include "models/explicit/imputation.h"
#include "models/explicit/reversal.h"
#include "models/explicit/state_set.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_CANDIDATES = 12, PAIR_COST = 16 };

typedef struct imputing {
    cx_reversal base;
    cx_reversed reversed; /* these two keep the dynamics alive */
    cx_coupling *coupling;
    cx_dynamics dynamics;
    const cx_closed_class *closed; /* NULL, or the states that `order` and the ranks are of */
    const cx_order *order;
    cx_imputation imputation;
    uint32_t *sources, source_count; /* the ranks that stand for all */
    uint8_t *target;                 /* NULL, or the set to coalesce into */
    cx_alias target_law;
    int32_t ends[2], candidates[MOST_CANDIDATES];
} imputing;

typedef struct point {
    cx_pcg pcg;
    uint64_t word; /* leads from here to the point one step later */
    uint64_t rank;
} point;

/* The path's own rank is in the set too, and need not be listed. */
typedef struct rank_set {
    uint32_t count;
    uint32_t ranks[];
} rank_set;

/* CX_NO_STATE if the state has been left out. */
static uint32_t rank_of(const imputing *self, uint32_t state)
{
    uint32_t inner = cx_closed_inner(self->closed, state);
    return inner == CX_NO_STATE ? inner : cx_order_rank(self->order, inner);
}

static int32_t state_of(const imputing *self, uint32_t rank)
{
    return (int32_t)cx_closed_outer(self->closed, cx_order_state(self->order, rank));
}

static cx_status check_start(const cx_reversal *base, const void *start, cx_error *err)
{
    const imputing *self = (const imputing *)base;
    uint32_t state = *(const uint32_t *)start, rank = rank_of(self, state);
    if (rank != CX_NO_STATE && cx_imputation_reaches(&self->imputation, rank))
        return CX_OK;
    return cx_fail(err, CX_BAD_INPUT,
                   "state %u is transient, or all but so, and no reversed path starts there",
                   state);
}

static void begin(const cx_reversal *base, const cx_trial *trial, const void *start, void *opaque)
{
    const imputing *self = (const imputing *)base;
    point *at = opaque;
    *at = (point){.pcg = cx_pcg_of_key(trial->key)};
    at->rank = start ? rank_of(self, *(const uint32_t *)start)
                     : cx_alias_pick(self->target_law, cx_pcg_next(&at->pcg));
}

static void state(const cx_reversal *base, const cx_trial *trial, const void *at, void *out)
{
    (void)trial;
    *(int32_t *)out = state_of((const imputing *)base, (uint32_t)((const point *)at)->rank);
}

static cx_status retreat(const cx_reversal *base, const cx_trial *trial, void *path, uint64_t near,
                         uint64_t far, cx_error *err)
{
    (void)trial;
    (void)err;
    const cx_imputation imputation = ((const imputing *)base)->imputation;
    point *points = path, at = points[0];
    for (uint64_t k = 1; k <= far - near; k++) {
        at.rank = cx_imputation_draw(&imputation, (uint32_t)at.rank, &at.pcg, &at.word);
        points[k] = at;
    }
    return CX_OK;
}

static void spread(const cx_reversal *base, void *opaque)
{
    const imputing *self = (const imputing *)base;
    rank_set *set = opaque;
    set->count = self->source_count;
    memcpy(set->ranks, self->sources, set->count * sizeof *set->ranks);
}

/* One step from `at`. As in CFTP, a rule that scatters moves each state on its own in the steps
 * whose word is odd; the path says nothing of those moves. `place` need not be cleared. */
static void move_set(const cx_dynamics *dynamics, const point *at, rank_set *set, uint32_t *place)
{
    bool scatters = dynamics->scatters && (at->word & 1);
    uint64_t salt = scatters ? cx_mix(at->pcg.increment ^ cx_mix(at->pcg.state)) : 0;
    uint32_t kept = 0;
    for (uint32_t k = 0, count = set->count; k < count; k++) {
        uint32_t rank = set->ranks[k];
        if (rank == at->rank)
            continue;
        rank = cx_step_table_next(dynamics->table, rank,
                                  scatters ? cx_mix(salt + cx_mix(rank)) : at->word);
        if (rank != at[-1].rank && (place[rank] >= kept || set->ranks[place[rank]] != rank)) {
            place[rank] = kept;
            set->ranks[kept++] = rank;
        }
    }
    set->count = kept;
}

/* The remaining steps from `at` to `end`, for a set of one or two. */
static void move_pair(const cx_step_table *table, const point *at, const point *end, rank_set *set)
{
    uint32_t first = set->ranks[0], second = set->ranks[set->count - 1];
    for (; at > end && (first != at->rank || second != at->rank); at--) {
        first = cx_step_table_next(table, first, at->word);
        second = cx_step_table_next(table, second, at->word);
    }
    set->ranks[0] = first;
    set->ranks[set->count - 1] = second;
    if (first == at->rank && second == at->rank)
        set->count = 0;
}

static cx_status follow(const cx_reversal *base, const cx_trial *trial, const void *path,
                        uint64_t near, uint64_t far, void *opaque, bool *met, cx_error *err)
{
    (void)err;
    const imputing *self = (const imputing *)base;
    rank_set *set = opaque;
    const point *end = path, *at = end + (far - near);
    for (; at > end && set->count > (self->dynamics.scatters ? 0 : 2); at--)
        move_set(&self->dynamics, at, set, trial->scratch);
    if (at > end && set->count > 0)
        move_pair(self->dynamics.table, at, end, set);

    uint32_t inside = 0;
    while (near == 0 && self->target && inside < set->count && self->target[set->ranks[inside]])
        inside++;
    *met = inside == set->count;
    return CX_OK;
}

static void add_extremes(imputing *self, cx_direction direction)
{
    if (cx_order_is_total(self->order)) {
        cx_pair hull = cx_step_table_hull(self->dynamics.table);
        self->sources[self->source_count++] = direction == CX_UP ? hull.high : hull.low;
        return;
    }
    for (uint32_t k = 0; k < self->order->extreme_count[direction]; k++)
        self->sources[self->source_count++] =
            cx_order_rank(self->order, self->order->extremes[direction][k]);
}

/* Under a monotone rule, all states end in a down-set if the maximal ones do (Dobrow and Fill,
 * Remark 5.2), and likewise upside down. */
static cx_status choose_sources(imputing *self, bool monotone, cx_error *err)
{
    const cx_order *order = self->order;
    self->sources = cx_alloc(2 * (size_t)order->size, sizeof *self->sources, err);
    if (!self->sources)
        return CX_NO_MEMORY;
    const cx_step_table *table = self->dynamics.table;
    if (!monotone || (table->skipped && !cx_order_is_total(order))) {
        for (uint32_t rank = 0; rank < order->size; rank++)
            if (!cx_step_table_skips(table, rank))
                self->sources[self->source_count++] = rank;
        return CX_OK;
    }
    if (!self->target) {
        add_extremes(self, CX_DOWN);
        add_extremes(self, CX_UP);
        return CX_OK;
    }
    cx_pair below = cx_state_set_find_exit(order, self->target, CX_DOWN);
    cx_pair above = cx_state_set_find_exit(order, self->target, CX_UP);
    if (below.low != CX_NO_STATE && above.low != CX_NO_STATE)
        return cx_fail(err, CX_UNSUPPORTED,
                       "the monotone form needs a down-set or an up-set, but the set holds %u "
                       "without %u below it, and %u without %u above it",
                       below.high, below.low, above.low, above.high);
    add_extremes(self, below.low == CX_NO_STATE ? CX_UP : CX_DOWN);
    return CX_OK;
}

static bool is_likelier(const cx_scaled *pi, uint32_t rank, uint32_t other)
{
    return other == CX_NO_STATE || cx_scaled_value(cx_scaled_over(pi[rank], pi[other])) > 1;
}

/* The stationary law given the set, relative to its likeliest state so that it cannot underflow. */
static cx_status weigh_target(imputing *self, cx_error *err)
{
    const cx_scaled *pi = self->imputation.law->scaled;
    uint32_t size = self->order->size, likeliest = CX_NO_STATE;
    for (uint32_t rank = 0; rank < size; rank++)
        if (self->target[rank] && pi[rank].digits > 0 && is_likelier(pi, rank, likeliest))
            likeliest = rank;
    if (likeliest == CX_NO_STATE)
        return cx_fail(err, CX_BAD_INPUT, "into: every state of the set is transient");
    double *weights = cx_alloc(size, sizeof *weights, err);
    if (!weights)
        return CX_NO_MEMORY;
    for (uint32_t rank = 0; rank < size; rank++)
        if (self->target[rank])
            weights[rank] = cx_scaled_value(cx_scaled_over(pi[rank], pi[likeliest]));
    cx_status status = cx_alias_init(&self->target_law, weights, size, err);
    free(weights);
    return status;
}

/* The ends of the order; the likeliest and the rarest state; and others evenly spaced. */
static void list_starts(imputing *self)
{
    const cx_order *order = self->order;
    const cx_scaled *pi = self->imputation.law->scaled;
    const void **ends[] = {[CX_UP] = &self->base.max, [CX_DOWN] = &self->base.min};
    for (cx_direction direction = CX_UP; direction <= CX_DOWN; direction++) {
        uint32_t end = cx_order_end(order, direction);
        if (end != CX_NO_STATE && pi[cx_order_rank(order, end)].digits > 0) {
            self->ends[direction] = (int32_t)cx_closed_outer(self->closed, end);
            *ends[direction] = &self->ends[direction];
        }
    }

    uint64_t recurrent = order->size - self->imputation.law->transient, seen = 0;
    uint64_t spaced = CX_MIN(recurrent, MOST_CANDIDATES - 2), count = 0;
    uint32_t likeliest = CX_NO_STATE, rarest = CX_NO_STATE;
    for (uint32_t rank = 0; rank < order->size; rank++) {
        if (pi[rank].digits == 0)
            continue;
        likeliest = is_likelier(pi, rank, likeliest) ? rank : likeliest;
        rarest = rarest == CX_NO_STATE || is_likelier(pi, rarest, rank) ? rank : rarest;
        if (seen++ * (spaced - 1) >= count * (recurrent - 1))
            self->candidates[count++] = state_of(self, rank);
    }
    self->candidates[count++] = state_of(self, likeliest);
    self->candidates[count++] = state_of(self, rarest);
    self->base.candidates = self->candidates;
    self->base.candidate_count = count;
}

static void release(cx_reversal *base)
{
    imputing *self = (imputing *)base;
    if (self->coupling)
        self->coupling->ops->free(self->coupling);
    cx_reversed_clear(&self->reversed);
    cx_imputation_clear(&self->imputation);
    free(self->sources);
    free(self->target);
    free(self->target_law.columns);
    free(self);
}

static cx_status build(imputing *self, const cx_explicit *ruled, bool monotone, const char *into,
                       cx_error *err)
{
    self->order = ruled->order;
    if (into)
        CX_TRY(cx_state_set_read(ruled, "into", into, &self->target, err));
    CX_TRY(cx_explicit_forward(ruled, monotone ? CX_METHOD_CFTP_MONOTONE : CX_METHOD_CFTP_ALL,
                               &self->coupling, err));
    self->dynamics = ((const cx_forward *)self->coupling)->dynamics;
    CX_TRY(choose_sources(self, monotone, err));
    CX_TRY(cx_imputation_init(&self->imputation, self->dynamics.table, err));
    list_starts(self);

    cx_reversal *base = &self->base;
    base->point_bytes = sizeof(point);
    base->set_bytes = sizeof(rank_set) + self->source_count * sizeof(uint32_t);
    base->scratch_bytes = self->order->size * sizeof(uint32_t);
    base->into_set = into != NULL;
    base->step_cost = PAIR_COST + (double)self->source_count;
    snprintf(base->reason, sizeof base->reason, "%s", self->coupling->reason);
    return into ? weigh_target(self, err) : CX_OK;
}

cx_status cx_imputing_reversal(const cx_explicit *model, cx_reversed *reversed, bool monotone,
                               const char *into, cx_reversal **out, cx_error *err)
{
    static const cx_reversal_ops ops = {release, check_start, begin,  state,
                                        retreat, spread,      follow, NULL};
    imputing *self = cx_alloc(1, sizeof *self, err);
    if (!self)
        return CX_NO_MEMORY;
    self->base.ops = &ops;
    self->closed = reversed ? reversed->closed : NULL;
    cx_status status = build(self, reversed ? &reversed->model : model, monotone, into, err);
    if (status != CX_OK) {
        release(&self->base);
        return status;
    }
    if (reversed) {
        self->reversed = *reversed;
        *reversed = (cx_reversed){0};
    }
    *out = &self->base;
    return CX_OK;
}
