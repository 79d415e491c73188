#include "stats/tally_parts.h"

#include "core/memory.h"
#include "stats/thermal.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

/* Values that need gathering or converting pass through a buffer of BATCH. */
enum { OBSERVABLE_BINS = 1024, TIME_BINS = 4096, BATCH = 4096 };

static cx_status init_parts(cx_tally *tally, const cx_model *model, cx_error *err)
{
    tally->columns = cx_alloc(model->observable_count + 1, sizeof *tally->columns, err);
    if (!tally->columns)
        return CX_NO_MEMORY;
    tally->observable_count = model->observable_count;
    for (size_t k = 0; k < model->observable_count; k++) {
        const cx_observable *observable = &model->observables[k];
        int order = model->sites > 0 ? cx_thermal_order(observable->name) : 0;
        CX_TRY(cx_column_init(&tally->columns[k], observable, order, OBSERVABLE_BINS, err));
    }
    char name[] = "running_time";
    cx_observable time = {.name = name, .high = INFINITY, .step = 1};
    CX_TRY(cx_column_init(&tally->columns[model->observable_count], &time, 0, TIME_BINS, err));
    if (tally->options.only_observable >= 0)
        return CX_OK;
    return cx_marginals_init(&tally->marginals, model, err);
}

cx_status cx_tally_new(const cx_model *model, const cx_tally_options *options, cx_tally **out,
                       cx_error *err)
{
    cx_tally *tally = cx_alloc(1, sizeof *tally, err);
    if (!tally)
        return CX_NO_MEMORY;
    *tally = (cx_tally){
        .options = *options, .beta = model->beta, .sites = model->sites, .marginals.stride = 1};
    cx_status status = init_parts(tally, model, err);
    if (status == CX_OK)
        *out = tally;
    else
        cx_tally_free(tally);
    return status;
}

void cx_tally_free(cx_tally *tally)
{
    if (!tally)
        return;
    for (size_t k = 0; tally->columns && k <= tally->observable_count; k++)
        cx_column_free(&tally->columns[k]);
    free(tally->columns);
    free(tally->marginals.counts);
    free(tally);
}

void cx_tally_clear(cx_tally *tally)
{
    size_t cells = tally->marginals.sites * tally->marginals.values;
    if (cells > 0)
        memset(tally->marginals.counts, 0, cells * sizeof(uint64_t));
    for (size_t k = 0; k <= tally->observable_count; k++)
        cx_column_clear(&tally->columns[k]);
    tally->count = tally->censored = tally->steps_low = tally->steps_high = 0;
}

/* Rows start .. start + count - 1 of a call, of which `censored` marks those to skip. */
typedef struct batch {
    size_t start, count;
    const uint8_t *censored; /* from `start` on; NULL if none is */
    size_t first_pair;       /* 1 if the first row ends a pair that is not here */
    cx_counter counter;
} batch;

static cx_status add_column(cx_column *column, bool antithetic, batch *rows, const double *values,
                            cx_error *err)
{
    double gathered[BATCH];
    size_t count = 0;
    const uint8_t *censored = rows->censored;
    for (size_t i = rows->first_pair; antithetic && i + 1 < rows->count; i += 2)
        if (!censored || !(censored[i] || censored[i + 1]))
            gathered[count++] = values[i] / 2 + values[i + 1] / 2;
    if (count > 0)
        CX_TRY(cx_column_add_pairs(column, &rows->counter, gathered, count, err));
    if (!censored)
        return cx_column_add(column, &rows->counter, values, rows->count, err);
    count = 0;
    for (size_t i = 0; i < rows->count; i++)
        if (!censored[i])
            gathered[count++] = values[i];
    return count > 0 ? cx_column_add(column, &rows->counter, gathered, count, err) : CX_OK;
}

static cx_status add_states(cx_marginals *marginals, const batch *rows, const char *states,
                            cx_error *err)
{
    size_t bytes = marginals->sites * (marginals->element == CX_INT8 ? 1 : sizeof(int32_t));
    for (size_t first = 0; bytes > 0 && first < rows->count;) {
        size_t end = rows->censored ? first : rows->count;
        while (end < rows->count && !rows->censored[end])
            end++;
        CX_TRY(
            cx_marginals_add(marginals, states + (rows->start + first) * bytes, end - first, err));
        first = end + 1;
    }
    return CX_OK;
}

static void add_steps(cx_tally *tally, uint64_t low, uint64_t high)
{
    tally->steps_high += high + __builtin_add_overflow(tally->steps_low, low, &tally->steps_low);
}

static void add_counts(cx_tally *tally, const cx_draws *draws, batch *rows)
{
    unsigned censored = 0;
    if (draws->censored) {
#pragma omp simd reduction(+ : censored)
        for (size_t i = 0; i < rows->count; i++)
            censored += draws->censored[rows->start + i] != 0;
    }
    rows->censored = censored > 0 ? draws->censored + rows->start : NULL;
    tally->count += rows->count;
    tally->censored += censored;
    if (!draws->total_steps)
        return;
    uint64_t low = 0, high = 0; /* sums of 32-bit halves, which cannot overflow */
#pragma omp simd reduction(+ : low, high)
    for (size_t i = 0; i < rows->count; i++) {
        low += draws->total_steps[rows->start + i] & UINT32_MAX;
        high += draws->total_steps[rows->start + i] >> 32;
    }
    add_steps(tally, low, 0);
    add_steps(tally, high << 32, high >> 32);
}

static cx_status add_batch(cx_tally *tally, const cx_rows *all, batch *rows, cx_error *err)
{
    bool antithetic = tally->options.antithetic;
    add_counts(tally, &all->draws, rows);
    for (size_t k = 0; k < tally->observable_count; k++)
        if (cx_tally_keeps(tally, k))
            CX_TRY(add_column(&tally->columns[k], antithetic, rows,
                              all->values + k * all->count + rows->start, err));
    double times[BATCH];
    for (size_t i = 0; i < rows->count; i++)
        times[i] = (double)(int64_t)all->draws.running_time[rows->start + i];
    CX_TRY(add_column(&tally->columns[tally->observable_count], antithetic, rows, times, err));
    return add_states(&tally->marginals, rows, all->draws.states, err);
}

cx_status cx_tally_add(cx_tally *tally, const cx_rows *rows, cx_error *err)
{
    batch part = {0};
    for (; part.start < rows->count; part.start += part.count) {
        part.first_pair = (rows->first + part.start) % 2;
        part.count = CX_MIN(BATCH - part.first_pair, rows->count - part.start);
        CX_TRY(add_batch(tally, rows, &part, err));
    }
    return CX_OK;
}

static bool tallies_match(const cx_tally *a, const cx_tally *b)
{
    bool same = a->observable_count == b->observable_count &&
                a->options.antithetic == b->options.antithetic &&
                a->options.interruptible == b->options.interruptible &&
                a->options.only_observable == b->options.only_observable &&
                a->options.max_steps == b->options.max_steps &&
                a->marginals.sites == b->marginals.sites &&
                a->marginals.values == b->marginals.values && a->marginals.low == b->marginals.low;
    for (size_t k = 0; same && k <= a->observable_count; k++)
        same = cx_column_matches(&a->columns[k], &b->columns[k]);
    return same;
}

cx_status cx_tally_merge(cx_tally *into, const cx_tally *from, cx_error *err)
{
    if (!tallies_match(into, from))
        return cx_fail(err, CX_BAD_INPUT, "the statistics are of different models or options");
    for (size_t k = 0; k <= into->observable_count; k++)
        CX_TRY(cx_column_merge(&into->columns[k], &from->columns[k], err));
    size_t cells = into->marginals.sites * into->marginals.values;
#pragma omp simd
    for (size_t cell = 0; cell < cells; cell++)
        into->marginals.counts[cell] += from->marginals.counts[cell];
    into->count += from->count;
    into->censored += from->censored;
    add_steps(into, from->steps_low, from->steps_high);
    return CX_OK;
}

uint64_t cx_tally_count(const cx_tally *tally)
{
    return tally->count;
}

uint64_t cx_tally_censored(const cx_tally *tally)
{
    return tally->censored;
}

const cx_tally_options *cx_tally_options_of(const cx_tally *tally)
{
    return &tally->options;
}

size_t cx_tally_observable_count(const cx_tally *tally)
{
    return tally->observable_count;
}

const cx_observable *cx_tally_observable(const cx_tally *tally, size_t index)
{
    return &tally->columns[index].observable;
}

bool cx_tally_biased(const cx_tally *tally)
{
    return tally->censored > 0 && !tally->options.interruptible;
}

const cx_histogram *cx_tally_histogram(const cx_tally *tally, long observable)
{
    return &(observable < 0 ? cx_tally_times(tally) : &tally->columns[observable])->histogram;
}

const cx_marginals *cx_tally_marginals(const cx_tally *tally)
{
    return &tally->marginals;
}
