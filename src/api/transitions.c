#include "api/transitions.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>

#define ROW_TOLERANCE 1e-9

static cx_status check_size(size_t size, cx_error *err)
{
    if (size < 1 || size > INT32_MAX)
        return cx_fail(err, CX_BAD_INPUT, "a chain has 1 to %d states, not %zu", INT32_MAX, size);
    return CX_OK;
}

/* Ties go by value, so that sums of repeats do not depend on the order given. */
static int by_place(const void *left, const void *right)
{
    const cx_transition *a = left, *b = right;
    if (a->from != b->from)
        return a->from < b->from ? -1 : 1;
    if (a->to != b->to)
        return a->to < b->to ? -1 : 1;
    return (a->probability > b->probability) - (a->probability < b->probability);
}

static cx_status fill_rows(cx_chain *chain, const cx_transition *sorted, size_t count,
                           cx_error *err)
{
    size_t next = 0, filled = 0;
    for (uint32_t i = 0; i < chain->size; i++) {
        size_t first = chain->row_start[i] = filled;
        long double sum = 0;
        for (; next < count && sorted[next].from == i; next++) {
            if (sorted[next].probability == 0)
                continue;
            if (filled == first || chain->column[filled - 1] != sorted[next].to)
                chain->column[filled++] = (uint32_t)sorted[next].to;
            chain->value[filled - 1] += sorted[next].probability;
            sum += sorted[next].probability;
        }
        if (fabsl(sum - 1) > ROW_TOLERANCE)
            return cx_fail(err, CX_BAD_INPUT, "row %u sums to %.12Lg, not to 1", i, sum);
        for (size_t k = first; k < filled; k++)
            chain->value[k] /= (double)sum;
        chain->rounding = fmax(chain->rounding, (double)fabsl(sum - 1));
    }
    chain->row_start[chain->size] = filled;
    return CX_OK;
}

cx_status cx_chain_of_transitions(size_t size, const cx_transition *transitions, size_t count,
                                  cx_chain **out, cx_error *err)
{
    CX_TRY(check_size(size, err));
    for (const cx_transition *t = transitions; t < transitions + count; t++) {
        if (t->from >= size || t->to >= size)
            return cx_fail(err, CX_BAD_INPUT, "the transition from %zu to %zu is outside 0 .. %zu",
                           t->from, t->to, size - 1);
        if (!(t->probability >= 0) || isinf(t->probability))
            return cx_fail(err, CX_BAD_INPUT, "the probability from %zu to %zu is %g", t->from,
                           t->to, t->probability);
    }
    cx_transition *sorted = cx_duplicate(transitions, count, sizeof *sorted, err);
    cx_chain *chain = NULL;
    cx_status status =
        sorted ? cx_chain_new((uint32_t)size, count, false, &chain, err) : CX_NO_MEMORY;
    if (status == CX_OK) {
        qsort(sorted, count, sizeof *sorted, by_place);
        status = fill_rows(chain, sorted, count, err);
    }
    free(sorted);
    if (status == CX_OK)
        *out = chain;
    else
        cx_chain_free(chain);
    return status;
}

cx_status cx_chain_of_matrix(size_t size, const double *matrix, cx_chain **out, cx_error *err)
{
    CX_TRY(check_size(size, err));
    size_t count = 0;
    for (size_t k = 0; k < size * size; k++)
        count += matrix[k] != 0;
    cx_transition *transitions = cx_alloc(count, sizeof *transitions, err);
    if (!transitions)
        return CX_NO_MEMORY;
    for (size_t k = 0, next = 0; k < size * size; k++)
        if (matrix[k] != 0)
            transitions[next++] = (cx_transition){k / size, k % size, matrix[k]};
    cx_status status = cx_chain_of_transitions(size, transitions, count, out, err);
    free(transitions);
    return status;
}
