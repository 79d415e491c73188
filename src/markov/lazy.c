#include "markov/lazy.h"

/* Adds `loop` halves to half of entry `from`, or to nothing if that is SIZE_MAX. */
static void put(const cx_chain *chain, size_t from, uint32_t column, bool loop, cx_chain *lazy,
                size_t to)
{
    lazy->column[to] = column;
    lazy->value[to] = ((from == SIZE_MAX ? 0 : chain->value[from]) + loop) / 2;
    if (!chain->exact)
        return;
    mpq_set_ui(lazy->exact[to], loop, 1);
    if (from != SIZE_MAX)
        mpq_add(lazy->exact[to], lazy->exact[to], chain->exact[from]);
    mpq_div_2exp(lazy->exact[to], lazy->exact[to], 1);
}

cx_status cx_chain_make_lazy(cx_chain *chain, cx_error *err)
{
    size_t entries = cx_chain_entries(chain), next = 0;
    for (uint32_t state = 0; state < chain->size; state++)
        entries += cx_chain_find(chain, state, state) == SIZE_MAX;
    cx_chain *lazy;
    CX_TRY(cx_chain_new(chain->size, entries, chain->exact != NULL, &lazy, err));
    for (uint32_t state = 0; state < chain->size; state++) {
        size_t k = chain->row_start[state], end = chain->row_start[state + 1];
        lazy->row_start[state] = next;
        for (; k < end && chain->column[k] < state; k++)
            put(chain, k, chain->column[k], false, lazy, next++);
        put(chain, k < end && chain->column[k] == state ? k++ : SIZE_MAX, state, true, lazy,
            next++);
        for (; k < end; k++)
            put(chain, k, chain->column[k], false, lazy, next++);
    }
    cx_chain_swap_entries(chain, lazy);
    chain->rate *= 2;
    cx_chain_free(lazy);
    return CX_OK;
}

void cx_chain_swap_entries(cx_chain *chain, cx_chain *other)
{
    const cx_chain first = *chain, second = *other;
    chain->row_start = second.row_start;
    chain->column = second.column;
    chain->value = second.value;
    chain->exact = second.exact;
    other->row_start = first.row_start;
    other->column = first.column;
    other->value = first.value;
    other->exact = first.exact;
}
