#include "core/memory.h"
#include "markov/rational.h"
#include "markov/solve.h"
#include "markov/state_name.h"
#include "markov/verdict.h"

#include <float.h>
#include <stdlib.h>

/* An irreducible chain has at least 2 (size - 1) moves between different states if each can be
 * undone. With just that many they form a tree, and the chain is reversible whatever pi is. */
static bool moves_on_tree(const cx_chain *chain)
{
    size_t moves = 0;
    for (uint32_t from = 0; from < chain->size; from++) {
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++) {
            if (cx_chain_find(chain, chain->column[k], from) == SIZE_MAX)
                return false;
            moves += chain->column[k] != from;
        }
    }
    return moves == 2 * ((size_t)chain->size - 1);
}

static void copy_entries(const cx_chain *chain, cx_chain *copy)
{
    for (uint32_t state = 0; state < chain->size; state++)
        copy->row_start[state] = chain->row_start[state];
    for (size_t k = 0; k < cx_chain_entries(chain); k++) {
        copy->column[k] = chain->column[k];
        copy->value[k] = chain->value[k];
        if (copy->exact)
            mpq_set(copy->exact[k], chain->exact[k]);
    }
}

static void reverse_entry(const cx_chain *chain, const cx_stationary *law, uint32_t from,
                          size_t entry, cx_chain *reversal, size_t at)
{
    uint32_t to = chain->column[entry];
    double value;
    if (reversal->exact) {
        mpq_div(reversal->exact[at], law->exact[from], law->exact[to]);
        mpq_mul(reversal->exact[at], reversal->exact[at], chain->exact[entry]);
        value = cx_rational_round(reversal->exact[at]);
    } else {
        cx_scaled ratio = cx_scaled_over(law->scaled[from], law->scaled[to]);
        value = cx_scaled_value(cx_scaled_times(ratio, cx_scaled_make(chain->value[entry], 0)));
    }
    reversal->column[at] = from;
    reversal->value[at] = fmax(value, DBL_TRUE_MIN);
}

static void normalize_rows(cx_chain *chain)
{
    for (uint32_t state = 0; state < chain->size; state++) {
        long double sum = 0;
        for (size_t k = chain->row_start[state]; k < chain->row_start[state + 1]; k++)
            sum += chain->value[k];
        for (size_t k = chain->row_start[state]; k < chain->row_start[state + 1]; k++)
            chain->value[k] = (double)(chain->value[k] / sum);
    }
}

static cx_status transpose(const cx_chain *chain, const cx_stationary *law, cx_chain *reversal,
                           cx_error *err)
{
    size_t *cursor = cx_alloc((size_t)chain->size + 1, sizeof *cursor, err);
    if (!cursor)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < cx_chain_entries(chain); k++)
        cursor[chain->column[k] + 1]++;
    for (uint32_t state = 0; state < chain->size; state++) {
        cursor[state + 1] += cursor[state];
        reversal->row_start[state] = cursor[state];
    }
    for (uint32_t from = 0; from < chain->size; from++)
        for (size_t k = chain->row_start[from]; k < chain->row_start[from + 1]; k++)
            reverse_entry(chain, law, from, k, reversal, cursor[chain->column[k]]++);
    free(cursor);
    if (!reversal->exact) {
        normalize_rows(reversal);
        /* An entry is a product and a quotient of three numbers that are each off by as much. */
        reversal->rounding = 4 * fmax(reversal->rounding, DBL_EPSILON);
    }
    return CX_OK;
}

cx_status cx_chain_reverse(const cx_chain *chain, const cx_stationary *law, cx_chain **out,
                           cx_error *err)
{
    for (uint32_t state = 0; state < chain->size; state++)
        if (law->scaled[state].digits == 0)
            return cx_fail(err, CX_UNSUPPORTED,
                           "the chain has no time reversal, since state %s is transient",
                           CX_STATE(chain->labels, state));
    bool same = moves_on_tree(chain), exact = same ? chain->exact != NULL : law->exact != NULL;
    cx_chain *reversal;
    CX_TRY(cx_chain_new(chain->size, cx_chain_entries(chain), exact, &reversal, err));
    reversal->rounding = chain->rounding;
    reversal->rate = chain->rate;
    cx_status status = cx_labels_copy(chain->labels, chain->size, &reversal->labels, err);
    if (status == CX_OK && same)
        copy_entries(chain, reversal);
    else if (status == CX_OK)
        status = transpose(chain, law, reversal, err);
    if (status == CX_OK)
        *out = reversal;
    else
        cx_chain_free(reversal);
    return status;
}
