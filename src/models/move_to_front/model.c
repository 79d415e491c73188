#include "models/move_to_front/move_to_front.h"

#include "core/memory.h"
#include "models/collector.h"

#include <stdlib.h>
#include <string.h>

/* The binary exponents of the weights may span this much: see clock.h. */
#define WIDEST_SPAN 0x1p26

static void release(cx_model *model)
{
    cx_mtf *list = (cx_mtf *)model;
    free(list->weight);
    free(list->probability);
    free(list->heaviest_first);
    free(list->lightest_first);
}

/* The mean position of the next request, counting the front as 1. */
static cx_status observe(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    (void)stride;
    (void)err;
    const cx_mtf *list = (const cx_mtf *)model;
    for (size_t i = 0; i < count; i++) {
        const int32_t *order = (const int32_t *)states + i * list->items;
        double behind = 0, cost = 0;
        for (size_t place = list->items; place-- > 1;) {
            behind += list->probability[order[place]];
            cost += behind;
        }
        values[i] = CX_MIN(1 + cost, (double)list->items);
    }
    return CX_OK;
}

/* The items requested stand first, latest first; the rest keep the order that they had. */
static void write_list(const cx_model *model, const cx_haul *haul, bool greatest, void *state)
{
    const cx_mtf *list = (const cx_mtf *)model;
    const int32_t *before = greatest ? list->lightest_first : list->heaviest_first;
    int32_t *order = state;
    memcpy(order, haul->coupons, haul->count * sizeof *order);
    for (size_t k = 0, place = haul->count; place < list->items; k++)
        if (!haul->held[before[k]])
            order[place++] = before[k];
}

static cx_status coupling(const cx_model *model, cx_method method, cx_coupling **out, cx_error *err)
{
    const cx_mtf *list = (const cx_mtf *)model;
    cx_collection requests = {
        .model = model,
        .weights = list->probability,
        .coupons = list->items,
        .needed = list->items - 1,
        .write = write_list,
        .reason = "a request keeps the weak Bruhat order, and all lists agree once every item but "
                  "one has been requested",
    };
    CX_TRY(cx_collector_new(&requests, method, out, err));
    const int32_t *rare = list->lightest_first;
    if (list->items > 1 &&
        (list->probability[rare[0]] + list->probability[rare[1]]) * CX_MTF_HOPELESS < 1)
        cx_warn(err,
                "CFTP waits for item %d or %d to be requested, which takes more than %.0e steps; "
                "--method fmmr needs about as many as there are items",
                rare[0], rare[1], CX_MTF_HOPELESS);
    return CX_OK;
}

/* Writes the permutation with this number in dictionary order, and returns its probability. */
static double unrank(const cx_mtf *list, size_t number, int32_t *order)
{
    size_t items = list->items;
    cx_scaled behind = {0, 0};
    double probability = 1;
    for (size_t place = items; place-- > 0; number /= items - place) {
        order[place] = (int32_t)(number % (items - place));
        for (size_t later = place + 1; later < items; later++)
            order[later] += order[later] >= order[place];
    }
    for (size_t place = items; place-- > 0;) {
        behind = cx_scaled_plus(behind, list->weight[order[place]]);
        probability *= cx_scaled_value(cx_scaled_over(list->weight[order[place]], behind));
    }
    return probability;
}

static cx_status truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err)
{
    const cx_mtf *list = (const cx_mtf *)model;
    size_t count = 1;
    for (size_t k = 1; k <= list->items; count *= k++)
        if (count > max_states / k)
            return cx_fail(err, CX_UNSUPPORTED, "%zu items have more than %zu orders", list->items,
                           max_states);
    int32_t *states = cx_alloc(count, cx_model_state_bytes(model), err);
    double *probability = states ? cx_alloc(count, sizeof *probability, err) : NULL;
    if (!probability) {
        free(states);
        return CX_NO_MEMORY;
    }
    for (size_t k = 0; k < count; k++)
        probability[k] = unrank(list, k, states + k * list->items);
    *out = (cx_truth){count, states, probability};
    return CX_OK;
}

static int by_falling_weight(const void *left, const void *right, void *weights)
{
    int32_t a = *(const int32_t *)left, b = *(const int32_t *)right;
    const cx_scaled *weight = weights;
    double ratio = cx_scaled_value(cx_scaled_over(weight[a], weight[b]));
    return ratio == 1 ? a - b : ratio > 1 ? -1 : 1;
}

static cx_status rank_items(cx_mtf *list, cx_error *err)
{
    size_t items = list->items;
    for (size_t k = 0; k < items; k++)
        list->heaviest_first[k] = (int32_t)k;
    qsort_r(list->heaviest_first, items, sizeof(int32_t), by_falling_weight, list->weight);

    cx_scaled heaviest = list->weight[list->heaviest_first[0]];
    long double total = 0;
    for (size_t k = 0; k < items; k++) {
        int32_t item = list->lightest_first[k] = list->heaviest_first[items - 1 - k];
        list->probability[item] = cx_scaled_value(cx_scaled_over(list->weight[item], heaviest));
        total += list->probability[item];
    }
    for (size_t k = 0; k < items; k++)
        list->probability[k] = (double)(list->probability[k] / total);

    int64_t span = heaviest.scale - list->weight[list->lightest_first[0]].scale;
    if ((double)span * CX_SCALED_STEP > WIDEST_SPAN)
        return cx_fail(err, CX_BAD_INPUT, "the weights differ by a factor of more than 2^%.0f",
                       WIDEST_SPAN);
    cx_observable cost = {.low = 1, .high = (double)items, .increasing = true};
    return cx_model_add_observable(&list->base, "search_cost", cost, err);
}

/* Takes over `weights`, also on failure. */
static cx_status build(cx_scaled *weights, size_t items, cx_model **out, cx_error *err)
{
    static const cx_model_ops ops = {.free = release,
                                     .observe = observe,
                                     .coupling = coupling,
                                     .reversal = cx_mtf_reversal,
                                     .truth = truth};
    cx_mtf *list = cx_alloc(1, sizeof *list, err);
    if (!list) {
        free(weights);
        return CX_NO_MEMORY;
    }
    list->base = (cx_model){
        .ops = &ops,
        .type = "move_to_front",
        .time_unit = "steps",
        .element = CX_INT32,
        .width = items,
        .value_high = (int32_t)items - 1,
        .candidates = {CX_METHOD_INCREMENTAL, CX_METHOD_FMMR, CX_METHOD_CFTP_MONOTONE},
    };
    list->items = items;
    list->weight = weights;
    /* One more, which stays 0: no step goes without a request. */
    list->probability = cx_alloc(items + 1, sizeof *list->probability, err);
    list->heaviest_first = cx_alloc(items, sizeof(int32_t), err);
    list->lightest_first = cx_alloc(items, sizeof(int32_t), err);
    cx_status status = list->probability && list->heaviest_first && list->lightest_first
                           ? rank_items(list, err)
                           : CX_NO_MEMORY;
    if (status == CX_OK)
        *out = &list->base;
    else
        cx_model_free(&list->base);
    return status;
}

cx_status cx_mtf_new(const double *weights, size_t items, cx_model **out, cx_error *err)
{
    for (size_t k = 0; k < items; k++)
        if (!(weights[k] > 0))
            return cx_fail(err, CX_BAD_INPUT,
                           "item %zu has weight %g, but an item that is never requested has no "
                           "settled place; leave it out",
                           k, weights[k]);
    cx_scaled *scaled = cx_alloc(items, sizeof *scaled, err);
    if (!scaled)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < items; k++)
        scaled[k] = cx_scaled_make(weights[k], 0);
    return build(scaled, items, out, err);
}

static cx_scaled power_of(long double base, long double exponent)
{
    long double bits = exponent * log2l(base), scale = truncl(bits / CX_SCALED_STEP);
    return cx_scaled_make((double)exp2l(bits - scale * CX_SCALED_STEP), (int64_t)scale);
}

/* By a running product, since power_of() would lose the last digits of the far weights, and their
 * ratios to their neighbours decide their places. */
static void weigh_geometrically(cx_scaled *weights, size_t items, long double ratio)
{
    long double power = 1;
    int64_t scale = 0;
    for (size_t k = 0; k < items; k++) {
        weights[k] = cx_scaled_make((double)(k + 1 < items ? power * (1 - ratio) : power), scale);
        for (power *= ratio; power < 0x1p-256L; scale--)
            power *= 0x1p256L;
    }
}

cx_status cx_mtf_from_law(cx_mtf_law law, size_t items, double parameter, cx_model **out,
                          cx_error *err)
{
    cx_scaled *weights = cx_alloc(items, sizeof *weights, err);
    if (!weights)
        return CX_NO_MEMORY;
    if (law == CX_MTF_GEOMETRIC)
        weigh_geometrically(weights, items, parameter);
    for (size_t k = 0; k < items && law != CX_MTF_GEOMETRIC; k++)
        weights[k] = law == CX_MTF_ZIPF
                         ? power_of((long double)(k + 1), -parameter)
                         : power_of((long double)(items - k) / (long double)items, parameter);
    return build(weights, items, out, err);
}
