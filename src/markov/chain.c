#include "markov/chain.h"

#include "core/memory.h"

#include <stdlib.h>

cx_status cx_chain_new(uint32_t size, size_t entries, bool exact, cx_chain **out, cx_error *err)
{
    cx_chain *chain = cx_alloc(1, sizeof *chain, err);
    if (!chain)
        return CX_NO_MEMORY;
    chain->size = size;
    chain->row_start = cx_alloc((size_t)size + 1, sizeof *chain->row_start, err);
    chain->column = cx_alloc(entries, sizeof *chain->column, err);
    chain->value = cx_alloc(entries, sizeof *chain->value, err);
    bool allocated = chain->row_start && chain->column && chain->value;
    chain->exact = allocated && exact ? cx_alloc(entries, sizeof *chain->exact, err) : NULL;
    if (!allocated || (exact && !chain->exact)) {
        cx_chain_free(chain);
        return CX_NO_MEMORY;
    }
    chain->row_start[size] = entries;
    for (size_t k = 0; exact && k < entries; k++)
        mpq_init(chain->exact[k]);
    *out = chain;
    return CX_OK;
}

cx_status cx_chain_from_dense(uint32_t size, const double *matrix, cx_chain **out, cx_error *err)
{
    size_t entries = 0;
    for (size_t k = 0; k < (size_t)size * size; k++)
        entries += matrix[k] > 0;
    CX_TRY(cx_chain_new(size, entries, false, out, err));
    cx_chain *chain = *out;
    size_t next = 0;
    for (uint32_t i = 0; i < size; i++) {
        const double *row = matrix + (size_t)i * size;
        chain->row_start[i] = next;
        for (uint32_t j = 0; j < size; j++) {
            if (row[j] > 0) {
                chain->column[next] = j;
                chain->value[next++] = row[j];
            }
        }
    }
    return CX_OK;
}

void cx_chain_free(cx_chain *chain)
{
    if (!chain)
        return;
    for (size_t k = 0; chain->exact && k < cx_chain_entries(chain); k++)
        mpq_clear(chain->exact[k]);
    for (size_t r = 0; r < chain->reward_count; r++) {
        free(chain->rewards[r].name);
        free(chain->rewards[r].values);
    }
    cx_strings_free(chain->labels, chain->size);
    free(chain->rewards);
    free(chain->exact);
    free(chain->value);
    free(chain->column);
    free(chain->row_start);
    free(chain);
}

size_t cx_chain_find(const cx_chain *chain, uint32_t from, uint32_t to)
{
    size_t low = chain->row_start[from];
    size_t high = chain->row_start[from + 1];
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (chain->column[middle] == to)
            return middle;
        if (chain->column[middle] < to)
            low = middle + 1;
        else
            high = middle;
    }
    return SIZE_MAX;
}

double cx_chain_at(const cx_chain *chain, uint32_t from, uint32_t to)
{
    size_t k = cx_chain_find(chain, from, to);
    return k == SIZE_MAX ? 0 : chain->value[k];
}

cx_status cx_chain_add_reward(cx_chain *chain, const char *name, double *values, cx_error *err)
{
    size_t capacity = chain->reward_count;
    char *copy = cx_format(err, "%s", name);
    if (!copy || cx_reserve(&chain->rewards, &capacity, capacity + 1, sizeof(cx_reward), err)) {
        free(copy);
        free(values);
        return CX_NO_MEMORY;
    }
    chain->rewards[chain->reward_count++] = (cx_reward){copy, values};
    return CX_OK;
}
