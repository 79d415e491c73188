/* The efficient form of Fill's algorithm (Lorek and Markowski 2017, Algorithm 6). The path runs by
 * the chain from the minimum. Read from its far end it is a path of the reversal, and upward
 * kernels keep a second such path, from the maximum, at or above it. No rule is needed. */
#include "core/memory.h"
#include "markov/kernels.h"
#include "markov/monotone.h"
#include "markov/state_name.h"
#include "models/explicit/reversal.h"

#include <stdlib.h>

/* How large a lapse of monotonicity may pass for rounding, beside the reversal's rarest move. */
#define RELATIVE_TOLERANCE 0x1p-36

typedef struct kernel_reversal {
    cx_reversal base;
    cx_reversed reversed;
    cx_kernels *kernels;
    uint32_t min, max; /* as the whole chain numbers them */
} kernel_reversal;

typedef struct point {
    cx_pcg pcg;
    uint64_t rank;
} point;

/* Fill's algorithm follows each path once, from its far end, so one stream serves all its steps. */
typedef struct upper_path {
    cx_pcg pcg; /* zero until the first step */
    uint64_t state;
} upper_path;

static void begin(const cx_reversal *base, const cx_trial *trial, const void *start, void *at)
{
    const cx_reversed *reversed = &((const kernel_reversal *)base)->reversed;
    uint32_t first = cx_closed_inner(reversed->closed, *(const uint32_t *)start);
    *(point *)at = (point){cx_pcg_of_key(trial->key), cx_order_rank(reversed->model.order, first)};
}

static uint32_t state_at(const kernel_reversal *self, const point *at)
{
    return cx_order_state(self->reversed.model.order, (uint32_t)at->rank);
}

static void state(const cx_reversal *base, const cx_trial *trial, const void *at, void *out)
{
    (void)trial;
    const kernel_reversal *self = (const kernel_reversal *)base;
    *(uint32_t *)out = cx_closed_outer(self->reversed.closed, state_at(self, at));
}

static cx_status retreat(const cx_reversal *base, const cx_trial *trial, void *path, uint64_t near,
                         uint64_t far, cx_error *err)
{
    (void)trial;
    (void)err;
    const cx_step_table *table = ((const kernel_reversal *)base)->reversed.forward->table;
    point *points = path, at = points[0];
    for (uint64_t k = 1; k <= far - near; k++) {
        at.rank = cx_step_table_next(table, (uint32_t)at.rank, cx_pcg_next(&at.pcg));
        points[k] = at;
    }
    return CX_OK;
}

static void spread(const cx_reversal *base, void *set)
{
    const cx_order *order = ((const kernel_reversal *)base)->reversed.model.order;
    *(upper_path *)set = (upper_path){.state = cx_order_end(order, CX_UP)};
}

static cx_status follow(const cx_reversal *base, const cx_trial *trial, const void *path,
                        uint64_t near, uint64_t far, void *set, bool *met, cx_error *err)
{
    (void)err;
    const kernel_reversal *self = (const kernel_reversal *)base;
    upper_path *upper = set;
    if (upper->pcg.increment == 0)
        upper->pcg = cx_pcg_of_key(cx_key_child(trial->key, 0));
    const point *end = path, *at = end + (far - near);
    uint32_t high = (uint32_t)upper->state;
    for (; at > end && high != state_at(self, at); at--)
        high = cx_kernels_draw(self->kernels, state_at(self, at), high, state_at(self, at - 1),
                               &upper->pcg);
    upper->state = high;
    *met = high == state_at(self, at);
    return CX_OK;
}

static void release(cx_reversal *base)
{
    kernel_reversal *self = (kernel_reversal *)base;
    cx_kernels_free(self->kernels);
    cx_reversed_clear(&self->reversed);
    free(self);
}

/* A kernel is drawn given the lower path's move, and a path from a rare minimum makes the
 * reversal's rarest moves as a matter of course. A lapse counts in proportion to those. */
static cx_status check_lapse(const cx_chain *chain, const cx_order *order, cx_error *err)
{
    double rarest = 1;
    for (size_t k = 0; k < cx_chain_entries(chain); k++)
        rarest = CX_MIN(rarest, chain->value[k]);
    if (cx_chain_is_exact(chain) || rarest * RELATIVE_TOLERANCE >= CX_REVERSAL_TOLERANCE)
        return CX_OK;
    cx_monotone_options options = {.wanted = 1U << CX_STOCHASTIC,
                                   .tolerance = CX_REVERSAL_TOLERANCE};
    cx_monotonicity found;
    cx_status status = cx_monotone_check(chain, order, &options, &found, err);
    const cx_verdict *verdict = &found.verdict[CX_STOCHASTIC];
    if (status == CX_OK && verdict->answer == CX_YES &&
        verdict->defect > rarest * RELATIVE_TOLERANCE)
        status = cx_fail(err, CX_UNSUPPORTED,
                         CX_REVERSAL_SUBJECT
                         " misses being stochastically monotone by %.3g, which "
                         "cannot pass for rounding beside its move of probability %.3g",
                         verdict->defect, rarest);
    cx_monotonicity_clear(&found);
    return status;
}

cx_status cx_kernel_reversal(cx_reversed *reversed, cx_reversal **out, cx_error *err)
{
    static const cx_reversal_ops ops = {release, NULL, begin, state, retreat, spread, follow, NULL};
    const cx_order *order = reversed->model.order;
    char *const *labels = reversed->model.chain->labels;
    for (cx_direction direction = CX_UP; direction <= CX_DOWN; direction++)
        if (order->extreme_count[direction] > 1)
            return cx_fail(err, CX_UNSUPPORTED,
                           "upward kernels need a minimum and a maximum, but states %s and %s are "
                           "both %s",
                           CX_STATE(labels, order->extremes[direction][0]),
                           CX_STATE(labels, order->extremes[direction][1]),
                           direction == CX_UP ? "maximal" : "minimal");
    CX_TRY(check_lapse(reversed->model.chain, order, err));
    cx_kernels *kernels;
    CX_TRY(cx_kernels_new(reversed->model.chain, order, CX_REVERSAL_TOLERANCE, CX_REVERSAL_SUBJECT,
                          &kernels, err));
    kernel_reversal *self = cx_alloc(1, sizeof *self, err);
    if (!self) {
        cx_kernels_free(kernels);
        return CX_NO_MEMORY;
    }
    *self = (kernel_reversal){
        .base = {.ops = &ops,
                 .point_bytes = sizeof(point),
                 .set_bytes = sizeof(upper_path),
                 .min = &self->min,
                 .max = &self->max,
                 .only_start = &self->min,
                 .step_cost = 30.0 * order->max_covers,
                 .reason = "the time reversal is stochastically monotone, so upward kernels keep "
                           "one path above all others"},
        .reversed = *reversed,
        .kernels = kernels,
        .min = cx_closed_outer(reversed->closed, cx_order_end(order, CX_DOWN)),
        .max = cx_closed_outer(reversed->closed, cx_order_end(order, CX_UP)),
    };
    *reversed = (cx_reversed){0};
    *out = &self->base;
    return CX_OK;
}
