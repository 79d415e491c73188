/* Stochastic monotonicity, in two ways: the product R P S of covers, matrix and upsets where the
 * upsets can be listed, and one maximum flow for each covering pair. */
#include "core/memory.h"
#include "markov/bits.h"
#include "markov/monotone/decide.h"

#include <stdlib.h>

/* Flows are cheaper beyond the first two; the others bound a list that is asked for. */
enum { FEW_STATES = 64, FEW_UPSETS = 1024, MAX_STATES = 4096, MAX_UPSETS = 1 << 24 };

/* An upset is the last listed one of one state fewer, with a state added. */
typedef struct upset {
    uint16_t size, added;
} upset;

typedef struct upset_list {
    upset *items;
    size_t count;
} upset_list;

/* For each rank, the set of ranks at or below it. */
static void fill_cones(const cx_order *order, size_t words, uint64_t *cones)
{
    for (uint32_t high = 0; high < order->size; high++)
        for (uint32_t low = 0; low <= high; low++)
            if (cx_order_leq(order, cx_order_state(order, low), cx_order_state(order, high)))
                cx_bits_add(cones + high * words, low);
}

/* The highest rank that is still open either joins the upset, or is ruled out with all below it.
 * That meets every upset once. Stops with limit + 1 of them. */
static cx_status list_upsets(const cx_order *order, size_t limit, upset_list *list, cx_error *err)
{
    size_t words = cx_bits_words(order->size), depth = 1, count = 0;
    uint64_t *cones = cx_alloc((2 * (size_t)order->size + 1) * words, sizeof *cones, err);
    upset *items = list->items = cx_alloc(limit + 1, sizeof(upset), err);
    if (!cones || !items) {
        free(cones);
        return CX_NO_MEMORY;
    }
    fill_cones(order, words, cones);
    uint64_t *open_at = cones + order->size * words;
    for (uint32_t rank = 0; rank < order->size; rank++)
        cx_bits_add(open_at, rank);
    while (depth > 0 && count <= limit) {
        uint64_t *open = open_at + (depth - 1) * words;
        size_t used = words;
        while (used > 0 && !open[used - 1])
            used--;
        if (used == 0) {
            depth--;
            continue;
        }
        size_t rank = 64 * used - 1 - (size_t)__builtin_clzll(open[used - 1]);
        items[count++] =
            (upset){(uint16_t)depth++, (uint16_t)cx_order_state(order, (uint32_t)rank)};
        for (size_t word = 0; word < words; word++) {
            open[words + word] = open[word];
            open[word] &= ~cones[rank * words + word];
        }
        cx_bits_remove(open + words, rank);
    }
    list->count = count;
    free(cones);
    return CX_OK;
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
    if (by == CX_BY_UPSETS && question->order->size > MAX_STATES)
        return cx_fail(err, CX_BAD_INPUT, "upsets are listed for at most %d states; use flows",
                       MAX_STATES);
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
