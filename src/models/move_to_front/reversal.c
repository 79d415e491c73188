/* The time reversal of move-to-front, in O(log n) a step.
 *
 * Let requests for item i come as a Poisson process of rate w(i). The list is then the items by the
 * age of their last request. Given the list, the gap before the item at place r is exponential with
 * the total weight of places r onwards as its rate. A reversed step undoes the latest request: the
 * front item's age grows by an exponential wait, which sinks it into the list. The imputed request
 * is that item, and all lists coalesce once n - 1 items have been at the front (Dobrow and Fill
 * 2003, section 3).
 *
 * The monotone rule belongs to the forward chain, so Fill's algorithm too walks the reversal, as in
 * Fill's own study of this chain. */
#include "core/reversal.h"

#include "core/memory.h"
#include "core/option_text.h"
#include "models/move_to_front/clock.h"
#include "models/move_to_front/move_to_front.h"

#include <stdio.h>
#include <stdlib.h>

/* Ages are redrawn, given the list, at this interval, before sums can lose any of a wait's bits. */
#define RENEWAL_STEPS (UINT64_C(1) << 24)

typedef struct mtf_reversal {
    cx_reversal base;
    const cx_mtf *list;
    cx_scaled *mean_wait; /* 1 / weight */
    int32_t *set_order;   /* under `into`: the items that lead its lists, then the others */
    size_t leaders;       /* how many places at the front must coalesce */
} mtf_reversal;

/* The first `seen` clocks are a heap of the items that have been at the front. The rest rise. */
typedef struct point {
    cx_pcg pcg;
    uint64_t seen;
    cx_mtf_clock clocks[];
} point;

/* What a thread's scratch holds. `mean_gap` belongs to `order` once *primed is set. */
typedef struct scratch {
    cx_mtf_clock *spare, *sorted;
    cx_scaled *mean_gap;
    int32_t *order, *renewed;
    uint8_t *seen, *primed;
} scratch;

enum { SCRATCH_AN_ITEM = 2 * sizeof(cx_mtf_clock) + sizeof(cx_scaled) + 2 * sizeof(int32_t) + 2 };

static scratch scratch_of(const cx_trial *trial, size_t items)
{
    scratch room = {.spare = trial->scratch};
    room.sorted = room.spare + items;
    room.mean_gap = (cx_scaled *)(room.sorted + items);
    room.order = (int32_t *)(room.mean_gap + items);
    room.renewed = room.order + items;
    room.seen = (uint8_t *)(room.renewed + items);
    room.primed = room.seen + items;
    return room;
}

/* Draws the clocks of the first `count` items of a list, given that they lead it. */
static void draw_ages(const cx_mtf *list, scratch room, const int32_t *order, size_t count,
                      cx_pcg *stream, cx_mtf_clock *clocks)
{
    if (!*room.primed || memcmp(room.order, order, list->items * sizeof *order) != 0) {
        cx_mtf_clock behind = 0;
        for (size_t place = list->items; place-- > 0;) {
            cx_scaled weight = list->weight[order[place]];
            behind = cx_clock_plus(behind, cx_clock_of(weight.digits, weight.scale));
            room.mean_gap[place] = cx_clock_inverse(behind);
        }
        memcpy(room.order, order, list->items * sizeof *order);
        *room.primed = 1;
    }
    cx_pcg pcg = *stream;
    cx_mtf_clock age = 0;
    for (size_t place = 0; place < count; place++) {
        age = cx_clock_plus(age, cx_clock_wait(room.mean_gap[place], &pcg));
        clocks[place] = cx_clock_for(age, order[place]);
    }
    *stream = pcg;
}

static cx_mtf_clock wait_after(const mtf_reversal *reversal, cx_mtf_clock now, int32_t item,
                               cx_pcg *pcg)
{
    return cx_clock_for(cx_clock_plus(now, cx_clock_wait(reversal->mean_wait[item], pcg)), item);
}

static void begin(const cx_reversal *base, const cx_trial *trial, const void *start, void *opaque)
{
    const mtf_reversal *reversal = (const mtf_reversal *)base;
    size_t items = reversal->list->items;
    scratch room = scratch_of(trial, items);
    point *at = opaque;
    *at = (point){.pcg = cx_pcg_of_key(trial->key)};
    const int32_t *order = start ? start : reversal->set_order;
    size_t given = start ? items : reversal->leaders;
    draw_ages(reversal->list, room, order, given, &at->pcg, at->clocks);

    /* Behind the leaders of a set, the other items fall as they will. */
    cx_mtf_clock age = given > 0 ? at->clocks[given - 1] : 0;
    for (size_t place = given; place < items; place++)
        room.spare[place - given] = wait_after(reversal, age, order[place], &at->pcg);
    cx_clock_sort(room.spare, items - given, at->clocks + given);
}

static void state(const cx_reversal *base, const cx_trial *trial, const void *opaque, void *out)
{
    size_t items = ((const mtf_reversal *)base)->list->items;
    scratch room = scratch_of(trial, items);
    memcpy(room.spare, ((const point *)opaque)->clocks, items * sizeof *room.spare);
    cx_clock_sort(room.spare, items, room.sorted);
    for (size_t place = 0; place < items; place++)
        ((int32_t *)out)[place] = cx_clock_item(room.sorted[place]);
}

static void renew(const mtf_reversal *reversal, const cx_trial *trial, point *at)
{
    size_t items = reversal->list->items;
    scratch room = scratch_of(trial, items);
    state(&reversal->base, trial, at, room.renewed);
    for (size_t k = 0; k < items; k++)
        room.seen[cx_clock_item(at->clocks[k])] = k < at->seen;
    draw_ages(reversal->list, room, room.renewed, items, &at->pcg, room.sorted);
    for (size_t place = 0, seen = 0, unseen = at->seen; place < items; place++)
        at->clocks[room.seen[room.renewed[place]] ? seen++ : unseen++] = room.sorted[place];
}

static void rise(cx_mtf_clock *heap, size_t place, cx_mtf_clock clock)
{
    for (; place > 0 && clock < heap[(place - 1) / 2]; place = (place - 1) / 2)
        heap[place] = heap[(place - 1) / 2];
    heap[place] = clock;
}

static void sink(cx_mtf_clock *heap, size_t size, cx_mtf_clock clock)
{
    size_t place = 0;
    for (size_t child = 1; child < size; child = 2 * place + 1) {
        child += child + 1 < size && heap[child + 1] < heap[child];
        if (clock < heap[child])
            break;
        heap[place] = heap[child];
        place = child;
    }
    heap[place] = clock;
}

static bool deepen(const cx_reversal *base, const cx_trial *trial, void *opaque, uint64_t *time,
                   uint64_t far, bool halt)
{
    const mtf_reversal *reversal = (const mtf_reversal *)base;
    point *at = opaque;
    cx_mtf_clock *clocks = at->clocks;
    size_t items = reversal->list->items;
    uint64_t step = *time;
    while (step < far && !(halt && at->seen >= reversal->leaders)) {
        bool fresh = at->seen < items && clocks[at->seen] <= clocks[0];
        cx_mtf_clock front = clocks[fresh ? at->seen : 0];
        cx_mtf_clock next = wait_after(reversal, front, cx_clock_item(front), &at->pcg);
        if (fresh)
            rise(clocks, at->seen++, next);
        else
            sink(clocks, at->seen, next);
        if (++step % RENEWAL_STEPS == 0)
            renew(reversal, trial, at);
    }
    *time = step;
    return at->seen >= reversal->leaders;
}

/* Section 5 of Dobrow and Fill. The first k items are in their stationary order. Item k goes in
 * front, at age 0, and one reversed step sinks it, which coalesces into the lists that it leads. */
static void begin_with_one(const cx_reversal *base, const cx_trial *trial, const void *start,
                           void *opaque)
{
    (void)start;
    point *at = opaque;
    *at = (point){.pcg = cx_pcg_of_key(trial->key)};
    at->clocks[0] = wait_after((const mtf_reversal *)base, 0, 0, &at->pcg);
}

static bool add_items(const cx_reversal *base, const cx_trial *trial, void *opaque, uint64_t *time,
                      uint64_t far, bool halt)
{
    (void)trial;
    (void)halt;
    const mtf_reversal *reversal = (const mtf_reversal *)base;
    point *at = opaque;
    cx_pcg pcg = at->pcg;
    uint64_t last = CX_MIN(far, reversal->leaders);
    for (uint64_t item = *time + 1; item <= last; item++)
        at->clocks[item] =
            cx_clock_for(cx_clock_wait(reversal->mean_wait[item], &pcg), (int32_t)item);
    at->pcg = pcg;
    *time = last;
    return last == reversal->leaders;
}

/* Appends the items that are not among the first `count`, unless those repeat one. */
static cx_status complete(const cx_mtf *list, const char *key, int32_t *order, size_t count,
                          cx_error *err)
{
    uint8_t *listed = cx_alloc(list->items, 1, err);
    if (!listed)
        return CX_NO_MEMORY;
    cx_status status = CX_OK;
    for (size_t place = 0; place < count && status == CX_OK; place++)
        if (listed[order[place]]++)
            status = cx_fail(err, CX_BAD_INPUT, "%s: item %d is listed twice", key, order[place]);
    for (size_t item = 0; item < list->items && status == CX_OK; item++)
        if (!listed[item])
            order[count++] = (int32_t)item;
    free(listed);
    return status;
}

static cx_status check_start(const cx_reversal *base, const void *start, cx_error *err)
{
    const cx_mtf *list = ((const mtf_reversal *)base)->list;
    int32_t *order = cx_duplicate(start, list->items, sizeof *order, err);
    cx_status status = order ? complete(list, "start", order, list->items, err) : CX_NO_MEMORY;
    if (status == CX_OK && list->items > 1) {
        int32_t a = order[list->items - 2], b = order[list->items - 1];
        if ((list->probability[a] + list->probability[b]) * CX_MTF_HOPELESS < 1)
            cx_warn(err,
                    "from this start a sample waits for item %d or %d to be requested, which takes "
                    "more than %.0e steps; use start: best",
                    a, b, CX_MTF_HOPELESS);
    }
    free(order);
    return status;
}

static cx_status read_set(mtf_reversal *reversal, const char *text, cx_error *err)
{
    const cx_mtf *list = reversal->list;
    size_t count = cx_option_count(text);
    if (count == 0 || count > list->items || cx_option_after(text, "below") ||
        cx_option_after(text, "above"))
        return cx_fail(err, CX_BAD_INPUT, "into: list the 1 to %zu items that lead the set's lists",
                       list->items);
    reversal->set_order = cx_alloc(list->items, sizeof *reversal->set_order, err);
    if (!reversal->set_order)
        return CX_NO_MEMORY;
    CX_TRY(cx_option_indices(&list->base, "into", text, 0, list->base.value_high,
                             reversal->set_order, err));
    reversal->base.into_set = true;
    reversal->base.least_window = reversal->leaders = CX_MIN(count, list->items - 1);
    snprintf(reversal->base.reason, sizeof reversal->base.reason,
             "all lists coalesce into the set once its leading items have been requested");
    return complete(list, "into", reversal->set_order, count, err);
}

static void release(cx_reversal *base)
{
    mtf_reversal *reversal = (mtf_reversal *)base;
    free(reversal->mean_wait);
    free(reversal->set_order);
    free(reversal);
}

cx_status cx_mtf_reversal(const cx_model *model, const cx_sampler_options *options,
                          cx_reversal **out, cx_error *err)
{
    static const cx_reversal_ops walking = {release, check_start, begin, state, .deepen = deepen};
    static const cx_reversal_ops building = {release, NULL, begin_with_one, state,
                                             .deepen = add_items};
    static const char *const forms[] = {"monotone", "all", NULL};
    const cx_mtf *list = (const cx_mtf *)model;
    bool builds = options->method == CX_METHOD_INCREMENTAL;
    int form;
    CX_TRY(cx_option_form(options, forms, &form, err)); /* the two are one and the same here */
    mtf_reversal *reversal = cx_alloc(1, sizeof *reversal, err);
    if (!reversal)
        return CX_NO_MEMORY;
    reversal->base = (cx_reversal){
        .ops = builds ? &building : &walking,
        .point_bytes = sizeof(point) + list->items * sizeof(cx_mtf_clock),
        .scratch_bytes = list->items * SCRATCH_AN_ITEM,
        .min = list->heaviest_first,
        .max = list->lightest_first,
        .best = list->lightest_first, /* Theorem 3.1 */
        .worst = list->heaviest_first,
        .least_window = list->items - 1,
        .step_cost = builds ? 25 : 60,
    };
    snprintf(reversal->base.reason, sizeof reversal->base.reason, "%s",
             builds ? "each step adds one item to a stationary list, whatever the weights"
                    : "the requests follow from the reversed list, and keep the weak Bruhat order");
    reversal->list = list;
    reversal->leaders = list->items - 1;
    reversal->mean_wait = cx_alloc(list->items, sizeof *reversal->mean_wait, err);
    cx_status status = reversal->mean_wait ? CX_OK : CX_NO_MEMORY;
    for (size_t item = 0; item < list->items && status == CX_OK; item++)
        reversal->mean_wait[item] = cx_scaled_over((cx_scaled){1, 0}, list->weight[item]);
    if (status == CX_OK && options->into)
        status = read_set(reversal, options->into, err);
    if (status == CX_OK)
        *out = &reversal->base;
    else
        release(&reversal->base);
    return status;
}
