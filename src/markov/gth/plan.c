#include "markov/gth/plan.h"

#include "core/memory.h"
#include "markov/classes.h"

#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <suitesparse/amd.h>

#define NO_PARENT UINT32_MAX

/* A factor this small is not worth reordering for. */
enum { SMALL_FILL = 1 << 16 };

static cx_status place_closed_class(cx_plan *plan, cx_error *err)
{
    cx_classes classes;
    CX_TRY(cx_classes_require_one(plan->chain, &classes, err));
    plan->place = classes.class_of;
    plan->state_at = cx_alloc(plan->chain->size, sizeof *plan->state_at, err);
    if (!plan->state_at)
        return CX_NO_MEMORY;
    for (uint32_t state = 0; state < plan->chain->size; state++) {
        if (plan->place[state] != CX_TRANSIENT) {
            plan->place[state] = plan->size;
            plan->state_at[plan->size++] = state;
        }
    }
    return CX_OK;
}

/* A neighbour in both directions is listed twice, which does no harm. */
static cx_status list_neighbours(cx_plan *plan, cx_error *err)
{
    const cx_chain *chain = plan->chain;
    size_t *start = plan->neighbour_start = cx_alloc((size_t)chain->size + 2, sizeof *start, err);
    plan->neighbour = cx_alloc(2 * cx_chain_entries(chain), sizeof *plan->neighbour, err);
    if (!start || !plan->neighbour)
        return CX_NO_MEMORY;
    for (uint32_t place = 0; place < plan->size; place++) {
        size_t from = plan->state_at[place];
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++) {
            start[from + 2]++;
            start[(size_t)chain->column[k] + 2]++;
        }
    }
    for (size_t state = 0; state < chain->size; state++)
        start[state + 2] += start[state + 1];
    for (uint32_t place = 0; place < plan->size; place++) {
        uint32_t from = plan->state_at[place];
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++) {
            plan->neighbour[start[from + 1]++] = chain->column[k];
            plan->neighbour[start[chain->column[k] + 1]++] = from;
        }
    }
    return CX_OK;
}

/* Builds the elimination tree and counts each row of the factor into start[place + 2], stopping
 * once the total passes `limit`. Returns the total. */
static size_t count_fill(cx_plan *plan, size_t limit, uint32_t *mark)
{
    size_t fill = 0;
    memset(plan->start, 0, ((size_t)plan->size + 2) * sizeof *plan->start);
    for (uint32_t row = 0; row < plan->size && fill <= limit; row++) {
        uint32_t state = plan->state_at[row];
        plan->parent[row] = NO_PARENT;
        mark[row] = row;
        for (size_t k = plan->neighbour_start[state]; k < plan->neighbour_start[state + 1]; k++) {
            uint32_t at = plan->place[plan->neighbour[k]];
            for (; at < row && mark[at] != row; at = plan->parent[at]) {
                if (plan->parent[at] == NO_PARENT)
                    plan->parent[at] = row;
                mark[at] = row;
                plan->start[(size_t)at + 2]++;
                fill++;
            }
        }
    }
    return fill;
}

static cx_status order_by_degree(cx_plan *plan, cx_error *err)
{
    const cx_chain *chain = plan->chain;
    if (cx_chain_entries(chain) > INT_MAX / 4)
        return cx_fail(err, CX_NO_MEMORY, "the chain has too many entries to reorder");
    size_t size = plan->size;
    int *start = cx_alloc(2 * size + 1 + cx_chain_entries(chain), sizeof *start, err);
    if (!start)
        return CX_NO_MEMORY;
    int *chosen = start + size + 1, *column = chosen + size, count = 0;
    for (size_t place = 0; place < size; place++) {
        uint32_t from = plan->state_at[place];
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++)
            column[count++] = (int)plan->place[chain->column[k]];
        start[place + 1] = count;
    }
    bool ordered = amd_order((int)size, start, column, chosen, NULL, NULL) >= AMD_OK;
    for (uint32_t place = 0; ordered && place < size; place++)
        plan->place[plan->state_at[chosen[place]]] = place;
    for (uint32_t state = 0; state < chain->size; state++)
        if (plan->place[state] != CX_TRANSIENT)
            plan->state_at[plan->place[state]] = state;
    free(start);
    return ordered ? CX_OK : cx_fail(err, CX_NO_MEMORY, "out of memory while ordering the states");
}

static cx_status list_fill(cx_plan *plan, size_t fill, uint32_t *scratch, cx_error *err)
{
    plan->later = cx_alloc(fill, sizeof *plan->later, err);
    if (!plan->later)
        return CX_NO_MEMORY;
    for (size_t place = 0; place < plan->size; place++)
        plan->start[place + 2] += plan->start[place + 1];
    uint32_t *mark = scratch, *stack = scratch + plan->size;
    memset(mark, 0, plan->size * sizeof *mark);
    for (uint32_t row = 0; row < plan->size; row++)
        for (uint32_t k = cx_plan_reach(plan, row, row + 1, mark, stack); k < plan->size; k++)
            plan->later[plan->start[stack[k] + 1]++] = row;
    return CX_OK;
}

static cx_status choose_order(cx_plan *plan, size_t max_fill, uint32_t *scratch, cx_error *err)
{
    size_t band_fill = CX_MIN(max_fill, 2 * cx_chain_entries(plan->chain) + SMALL_FILL);
    size_t fill = count_fill(plan, band_fill, scratch);
    plan->banded = fill <= band_fill;
    if (!plan->banded) {
        CX_TRY(order_by_degree(plan, err));
        fill = count_fill(plan, max_fill, scratch);
    }
    if (fill > max_fill)
        return cx_fail(err, CX_NO_MEMORY,
                       "eliminating %u states fills in more than %zu entries, which do not fit in "
                       "memory; sampling needs no solve",
                       plan->size, max_fill);
    return list_fill(plan, fill, scratch, err);
}

cx_status cx_plan_make(const cx_chain *chain, size_t max_fill, cx_plan *plan, cx_error *err)
{
    *plan = (cx_plan){.chain = chain};
    CX_TRY(place_closed_class(plan, err));
    CX_TRY(list_neighbours(plan, err));
    plan->parent = cx_alloc(plan->size, sizeof *plan->parent, err);
    plan->start = cx_alloc((size_t)plan->size + 2, sizeof *plan->start, err);
    uint32_t *scratch = cx_alloc(2 * (size_t)plan->size, sizeof *scratch, err);
    cx_status status = CX_NO_MEMORY;
    if (plan->parent && plan->start && scratch)
        status = choose_order(plan, max_fill, scratch, err);
    free(scratch);
    return status;
}

void cx_plan_clear(cx_plan *plan)
{
    free(plan->state_at);
    free(plan->place);
    free(plan->neighbour_start);
    free(plan->neighbour);
    free(plan->parent);
    free(plan->start);
    free(plan->later);
    *plan = (cx_plan){0};
}

uint32_t cx_plan_reach(const cx_plan *plan, uint32_t first, uint32_t end, uint32_t *mark,
                       uint32_t *stack)
{
    uint32_t top = plan->size;
    for (uint32_t row = first; row < end; row++) {
        uint32_t state = plan->state_at[row];
        for (size_t k = plan->neighbour_start[state]; k < plan->neighbour_start[state + 1]; k++) {
            uint32_t length = 0, at = plan->place[plan->neighbour[k]];
            for (; at < first && mark[at] != first; at = plan->parent[at]) {
                mark[at] = first;
                stack[length++] = at;
            }
            while (length > 0)
                stack[--top] = stack[--length];
        }
    }
    return top;
}
