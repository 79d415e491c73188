/* Stochastic monotonicity, in two ways: the product R P S of covers, matrix and upsets where the
 * upsets can be listed, and one maximum flow for each covering pair. */
#include "core/memory.h"
#include "markov/monotone/decide.h"

#include <stdlib.h>

/* Flows are cheaper beyond the first two; the third bounds a list that is asked for. */
enum { FEW_STATES = 64, FEW_UPSETS = 1024, MAX_UPSETS = 1 << 24 };

/* An upset is the last listed one of one state fewer, with a state added. */
typedef struct upset {
    uint32_t size, added;
} upset;

typedef struct upset_list {
    upset *items;
    size_t count, capacity;
} upset_list;

/* Tells the states below one that it has joined the upset (-1) or left it (+1). */
static void change_missing(const cx_order *order, uint32_t rank, int change, uint32_t *missing)
{
    uint32_t room[CX_MAX_AXES], count;
    const uint32_t *below =
        cx_order_covers(order, cx_order_state(order, rank), CX_DOWN, room, &count);
    for (uint32_t k = 0; k < count; k++)
        missing[cx_order_rank(order, below[k])] += (uint32_t)change;
}

/* Adding states by falling rank, each once its covers are in, meets every upset once. Stops with
 * limit + 1 of them. */
static cx_status list_upsets(const cx_order *order, size_t limit, upset_list *list, cx_error *err)
{
    uint32_t *missing = cx_alloc(2 * (size_t)order->size, sizeof *missing, err);
    if (!missing)
        return CX_NO_MEMORY;
    uint32_t *path = missing + order->size, depth = 0, rank = order->size;
    for (uint32_t each = 0; each < order->size; each++)
        change_missing(order, each, 1, missing);
    cx_status status = CX_OK;
    while ((rank > 0 || depth > 0) && list->count <= limit && status == CX_OK) {
        if (rank == 0) {
            rank = path[--depth];
            change_missing(order, rank, 1, missing);
        } else if (missing[--rank] == 0) {
            path[depth++] = rank;
            change_missing(order, rank, -1, missing);
            if (list->count == list->capacity)
                status =
                    cx_reserve(&list->items, &list->capacity, list->count + 1, sizeof(upset), err);
            if (status == CX_OK)
                list->items[list->count++] = (upset){depth, cx_order_state(order, rank)};
        }
    }
    free(missing);
    return status;
}

static cx_status run_upsets(cx_probe *probe, const void *context, size_t index, cx_error *err)
{
    const upset_list *list = context;
    cx_mixture *mixture = &probe->mixture;
    cx_pair pair = mixture->question->covers[index];
    cx_mixture_difference(mixture, pair.high, pair.low);
    cx_mixture_cut(mixture);
    size_t size = mixture->question->order->size, width = mixture->width;
    CX_TRY(cx_reserve(&probe->digits, &probe->digit_room, (2 * size + 1) * width, sizeof(int64_t),
                      err));
    int64_t *values = probe->digits, *by_size = values + size * width;
    for (uint32_t state = 0; state < size; state++)
        cx_mixture_digits(mixture, state, values + state * width);
    for (size_t digit = 0; digit < width; digit++)
        by_size[digit] = 0;
    for (size_t k = 0; k < list->count; k++) {
        int64_t *sum = by_size + list->items[k].size * width, signs = 0;
        const int64_t *before = sum - width, *added = values + list->items[k].added * width;
        for (size_t digit = 0; digit < width; digit++)
            signs |= sum[digit] = before[digit] + added[digit];
        if (signs < 0)
            cx_probe_offer(probe, cx_mixture_shortfall(mixture, sum), k);
    }
    return CX_OK;
}

static cx_status explain_upsets(cx_probe *probe, const void *context, size_t index,
                                cx_verdict *verdict, cx_error *err)
{
    const upset_list *list = context;
    uint32_t *states = probe->mixture.row, size = list->items[probe->where].size;
    for (size_t k = probe->where, wanted = size; wanted > 0; k--)
        if (list->items[k].size == wanted)
            states[--wanted] = list->items[k].added;
    return cx_witness_set(probe, probe->mixture.question->covers[index], CX_UP, states, size,
                          verdict, err);
}

static cx_status run_flow(cx_probe *probe, const void *context, size_t index, cx_error *err)
{
    cx_pair pair = ((const cx_pair *)context)[index];
    cx_mixture_difference(&probe->mixture, pair.low, pair.high);
    return cx_flow_carry(&probe->flow, &probe->mixture, CX_UP, &probe->shortfall, err);
}

static cx_status explain_flow(cx_probe *probe, const void *context, size_t index,
                              cx_verdict *verdict, cx_error *err)
{
    uint32_t *states = probe->mixture.row, count = 0;
    for (uint32_t source = 0; source < probe->flow.source_count; source++)
        if (probe->flow.sources[source].stuck)
            states[count++] = probe->flow.sources[source].state;
    return cx_witness_set(probe, ((const cx_pair *)context)[index], CX_UP, states, count, verdict,
                          err);
}

cx_status cx_decide_stochastic(const cx_question *question, cx_stochastic_by by,
                               cx_verdict *verdict, cx_error *err)
{
    /* Each upset of a total order is principal. */
    if (by != CX_BY_FLOWS && cx_order_is_total(question->order))
        return cx_decide_weak(question, CX_UP, verdict, err);
    upset_list list = {0};
    size_t limit = by == CX_BY_UPSETS ? MAX_UPSETS : FEW_UPSETS;
    bool listing = by == CX_BY_UPSETS || (by != CX_BY_FLOWS && question->order->size <= FEW_STATES);
    cx_status status = listing ? list_upsets(question->order, limit, &list, err) : CX_OK;
    cx_tests tests = {question->cover_count, question->covers, run_flow, explain_flow,
                      "by a maximum flow for each covering pair"};
    if (listing && list.count <= limit)
        tests = (cx_tests){question->cover_count, &list, run_upsets, explain_upsets,
                           "for each covering pair and each upset"};
    if (status == CX_OK && by == CX_BY_UPSETS && list.count > limit)
        status =
            cx_fail(err, CX_BAD_INPUT, "the order has more than %d upsets; use flows", MAX_UPSETS);
    if (status == CX_OK)
        status = cx_probe_all(question, &tests, verdict, err);
    free(list.items);
    return status;
}
