#include "models/explicit/imputation.h"

#include "core/memory.h"

#include <stdlib.h>

static cx_arrival arrival_of(const cx_step_table *table, uint32_t rank, uint32_t piece)
{
    uint64_t first = piece == table->row_start[rank] ? 0 : table->pieces[piece - 1].last + 1;
    return (cx_arrival){first, table->pieces[piece].last - first, rank};
}

static double probability_of(cx_arrival arrival)
{
    return ((double)arrival.extent + 1) * 0x1p-64;
}

/* Lists the pieces by target, and for each target by rising source. */
static void transpose(cx_imputation *self, const cx_step_table *table)
{
    /* The counts stand two places on, so that filling leaves each start in its own. */
    for (size_t k = 0; k < cx_step_table_pieces(table); k++)
        self->row_start[table->pieces[k].target + 2]++;
    for (uint32_t rank = 0; rank < table->size; rank++)
        self->row_start[rank + 2] += self->row_start[rank + 1];
    for (uint32_t rank = 0; rank < table->size; rank++)
        for (uint32_t k = table->row_start[rank]; k < table->row_start[rank + 1]; k++)
            self->arrivals[self->row_start[table->pieces[k].target + 1]++] =
                arrival_of(table, rank, k);
}

/* Going through the arrivals by target gives each row its columns in order, repeats together. */
static void fill_chain(const cx_imputation *self, cx_chain *chain, size_t *next)
{
    const cx_arrival *arrivals = self->arrivals;
    for (uint32_t to = 0; to < chain->size; to++)
        for (uint32_t k = self->row_start[to]; k < self->row_start[to + 1]; k++)
            if (k == self->row_start[to] || arrivals[k].source != arrivals[k - 1].source)
                chain->row_start[arrivals[k].source + 1]++;
    for (uint32_t from = 0; from < chain->size; from++) {
        next[from] = chain->row_start[from];
        chain->row_start[from + 1] += chain->row_start[from];
    }
    for (uint32_t to = 0; to < chain->size; to++) {
        for (uint32_t k = self->row_start[to]; k < self->row_start[to + 1]; k++) {
            uint32_t from = arrivals[k].source;
            if (k == self->row_start[to] || from != arrivals[k - 1].source)
                chain->column[next[from]++] = to;
            chain->value[next[from] - 1] += probability_of(arrivals[k]);
        }
    }
}

static cx_status solve(cx_imputation *self, const cx_step_table *table, cx_error *err)
{
    cx_chain *chain;
    CX_TRY(cx_chain_new(table->size, cx_step_table_pieces(table), false, &chain, err));
    chain->row_start[table->size] = 0;
    size_t *next = cx_alloc(table->size, sizeof *next, err);
    cx_status status = next ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK) {
        fill_chain(self, chain, next);
        status = cx_solve(chain, &self->law, err);
    }
    free(next);
    cx_chain_free(chain);
    return status;
}

/* pi(source) P(piece) / pi(target). */
static double reversed_probability(const cx_imputation *self, uint32_t target, cx_arrival arrival)
{
    const cx_scaled *pi = self->law->scaled;
    if (pi[arrival.source].digits == 0)
        return 0;
    return cx_scaled_value(cx_scaled_over(pi[arrival.source], pi[target])) *
           probability_of(arrival);
}

/* Shares each row's words among its arrivals, and drops those that get none. */
static void cut_rows(cx_imputation *self, uint32_t size)
{
    uint32_t kept = 0;
    for (uint32_t rank = 0, first = 0; rank < size; rank++) {
        uint32_t end = self->row_start[rank + 1];
        long double total = 0, sum = 0;
        for (uint32_t k = first; k < end; k++)
            total += reversed_probability(self, rank, self->arrivals[k]);
        cx_u128 taken = 0;
        for (uint32_t k = first; k < end && total > 0; k++) {
            sum += reversed_probability(self, rank, self->arrivals[k]);
            cx_u128 words = (cx_u128)(sum / total * 0x1p64L);
            if (words > taken) {
                self->last[kept] = (uint64_t)(words - 1);
                self->arrivals[kept++] = self->arrivals[k];
                taken = words;
            }
        }
        self->row_start[rank + 1] = kept;
        first = end;
    }
}

cx_status cx_imputation_init(cx_imputation *imputation, const cx_step_table *table, cx_error *err)
{
    *imputation = (cx_imputation){
        .row_start = cx_alloc((size_t)table->size + 2, sizeof(uint32_t), err),
        .last = cx_alloc(cx_step_table_pieces(table), sizeof(uint64_t), err),
        .arrivals = cx_alloc(cx_step_table_pieces(table), sizeof(cx_arrival), err),
    };
    if (!imputation->row_start || !imputation->last || !imputation->arrivals)
        return CX_NO_MEMORY;
    transpose(imputation, table);
    CX_TRY(solve(imputation, table, err));
    cut_rows(imputation, table->size);
    return CX_OK;
}

void cx_imputation_clear(cx_imputation *imputation)
{
    cx_stationary_free(imputation->law);
    free(imputation->row_start);
    free(imputation->last);
    free(imputation->arrivals);
}
