#include "stats/verify.h"

#include "core/memory.h"
#include "stats/pearson.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_STATES = 1 << 20, MOST_STATE_BYTES = 1 << 28, OBSERVED_AT_ONCE = 4096 };

/* Cells for the values of one observable: one below the run's histogram, its bins, and one above.
 * Cells for the states: those of the law, and one for any other state. */
typedef struct cells {
    size_t count;
    cx_cell *items;
} cells;

struct cx_verifier {
    const cx_model *model;
    const cx_tally *tally;
    cx_truth truth;
    size_t state_bytes;
    size_t *sorted; /* numbers of the law's states, in the order of their bytes */
    cells states;
    cells *observables;
    bool has_rows, has_states;
};

static const char *state_at(const cx_verifier *verifier, size_t index)
{
    return (const char *)verifier->truth.states + index * verifier->state_bytes;
}

static int by_bytes(const void *a, const void *b, void *context)
{
    const cx_verifier *verifier = context;
    return memcmp(state_at(verifier, *(const size_t *)a), state_at(verifier, *(const size_t *)b),
                  verifier->state_bytes);
}

static cx_cell *cell_of_state(const cx_verifier *verifier, const void *state)
{
    size_t low = 0, high = verifier->truth.count;
    while (low < high) {
        size_t middle = (low + high) / 2, index = verifier->sorted[middle];
        int order = memcmp(state_at(verifier, index), state, verifier->state_bytes);
        if (order == 0)
            return &verifier->states.items[index];
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return &verifier->states.items[verifier->truth.count];
}

static cx_cell *cell_of_value(const cx_verifier *verifier, size_t observable, double value)
{
    const cx_histogram *histogram = cx_tally_histogram(verifier->tally, (long)observable);
    long bin = cx_histogram_find(histogram, value);
    cx_cell *items = verifier->observables[observable].items;
    if (bin >= 0)
        return &items[bin + 1];
    return histogram->count == 0 || value < histogram->bins[0].min ? &items[0]
                                                                   : &items[histogram->count + 1];
}

static bool is_exact(const cx_verifier *verifier, size_t observable)
{
    long only = cx_tally_options_of(verifier->tally)->only_observable;
    return only < 0 || (size_t)only == observable;
}

static cx_status allocate(cells *out, size_t count, cx_error *err)
{
    out->count = count;
    out->items = cx_alloc(count, sizeof *out->items, err);
    return out->items ? CX_OK : CX_NO_MEMORY;
}

static cx_status expect_states(cx_verifier *verifier, cx_error *err)
{
    size_t count = verifier->truth.count;
    CX_TRY(allocate(&verifier->states, count + 1, err));
    verifier->sorted = cx_alloc(count, sizeof *verifier->sorted, err);
    if (!verifier->sorted)
        return CX_NO_MEMORY;
    for (size_t s = 0; s < count; s++) {
        verifier->sorted[s] = s;
        verifier->states.items[s].probability = fmax(verifier->truth.probability[s], 0);
    }
    qsort_r(verifier->sorted, count, sizeof *verifier->sorted, by_bytes, verifier);
    return CX_OK;
}

static cx_status expect_observables(cx_verifier *verifier, cx_error *err)
{
    size_t observables = verifier->model->observable_count;
    verifier->observables = cx_alloc(observables, sizeof *verifier->observables, err);
    if (!verifier->observables)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < observables; k++)
        CX_TRY(allocate(&verifier->observables[k],
                        cx_tally_histogram(verifier->tally, (long)k)->count + 2, err));
    double *values = cx_alloc(observables * OBSERVED_AT_ONCE, sizeof *values, err);
    cx_status status = values ? CX_OK : CX_NO_MEMORY;
    for (size_t s = 0; status == CX_OK && s < verifier->truth.count; s += OBSERVED_AT_ONCE) {
        size_t count = CX_MIN(verifier->truth.count - s, OBSERVED_AT_ONCE);
        status = cx_model_observe(verifier->model, state_at(verifier, s), count, values, err);
        for (size_t at = 0; status == CX_OK && at < observables * count; at++)
            cell_of_value(verifier, at / count, values[at])->probability +=
                verifier->states.items[s + at % count].probability;
    }
    free(values);
    return status;
}

static cx_status find_truth(cx_verifier *verifier, cx_error *err)
{
    const cx_model *model = verifier->model;
    if (!model->ops->truth)
        return cx_fail(err, CX_UNSUPPORTED, "this %s model has no law that can be listed",
                       model->type);
    verifier->state_bytes = cx_model_state_bytes(model);
    size_t most = CX_MIN(MOST_STATES, MOST_STATE_BYTES / CX_MAX(verifier->state_bytes, 1));
    cx_truth truth = {0};
    CX_TRY(model->ops->truth(model, most, &truth, err));
    verifier->truth = truth;
    CX_TRY(expect_states(verifier, err));
    return expect_observables(verifier, err);
}

cx_status cx_verifier_new(const cx_model *model, const cx_tally *tally, cx_verifier **out,
                          cx_error *err)
{
    cx_verifier *verifier = cx_alloc(1, sizeof *verifier, err);
    if (!verifier)
        return CX_NO_MEMORY;
    *verifier = (cx_verifier){.model = model, .tally = tally};
    cx_status status = find_truth(verifier, err);
    if (status == CX_OK)
        *out = verifier;
    else
        cx_verifier_free(verifier);
    return status;
}

void cx_verifier_free(cx_verifier *verifier)
{
    if (!verifier)
        return;
    for (size_t k = 0; verifier->observables && k < verifier->model->observable_count; k++)
        free(verifier->observables[k].items);
    free(verifier->observables);
    free(verifier->states.items);
    free(verifier->sorted);
    free(verifier->truth.states);
    free(verifier->truth.probability);
    free(verifier);
}

void cx_verifier_add(cx_verifier *verifier, const cx_rows *rows)
{
    const char *states = rows->draws.states;
    verifier->has_rows = true;
    verifier->has_states = states != NULL;
    for (size_t i = 0; i < rows->count; i++) {
        if (rows->draws.censored && rows->draws.censored[i])
            continue;
        if (states)
            cell_of_state(verifier, states + i * verifier->state_bytes)->seen++;
        for (size_t k = 0; k < verifier->model->observable_count; k++)
            if (is_exact(verifier, k))
                cell_of_value(verifier, k, rows->values[k * rows->count + i])->seen++;
    }
}

/* Takes from the tally the counts that no rows gave. */
static void add_tally(cx_verifier *verifier)
{
    for (size_t k = 0; !verifier->has_rows && k < verifier->model->observable_count; k++) {
        const cx_histogram *histogram = cx_tally_histogram(verifier->tally, (long)k);
        for (size_t b = 0; b < histogram->count; b++)
            verifier->observables[k].items[b + 1].seen = histogram->bins[b].count;
    }
    const cx_marginals *marginals = cx_tally_marginals(verifier->tally);
    if (verifier->has_states || marginals->sites != 1 || marginals->element != CX_INT32)
        return;
    verifier->has_states = true;
    for (size_t v = 0; v < marginals->values; v++) {
        int32_t state = marginals->low + (int32_t)v * marginals->stride;
        cell_of_state(verifier, &state)->seen += marginals->counts[v];
    }
}

static void record(const cx_verifier *verifier, const char *name, const cells *tested,
                   cx_verification *out)
{
    double group = cx_tally_options_of(verifier->tally)->antithetic ? 2 : 1;
    cx_fit_test test = cx_pearson_test(tested->items, tested->count, group);
    test.name = name;
    if (test.freedom > 0 || test.impossible > 0)
        out->tests[out->count++] = test;
}

cx_status cx_verifier_finish(cx_verifier *verifier, size_t results, cx_verification *out,
                             cx_error *err)
{
    size_t observables = verifier->model->observable_count;
    *out = (cx_verification){.states = verifier->truth.count, .p_value = 1};
    out->tests = cx_alloc(observables + 1, sizeof *out->tests, err);
    if (!out->tests)
        return CX_NO_MEMORY;
    add_tally(verifier);
    if (verifier->has_states) {
        CX_TRY(cx_cells_sort(verifier->states.items, verifier->states.count, err));
        record(verifier, "states", &verifier->states, out);
    }
    for (size_t k = 0; k < observables; k++)
        if (is_exact(verifier, k))
            record(verifier, cx_tally_observable(verifier->tally, k)->name,
                   &verifier->observables[k], out);
    for (size_t t = 0; t < out->count; t++)
        out->p_value = fmin(out->p_value, out->tests[t].p_value * (double)(out->count * results));
    out->failed = out->p_value < CX_VERIFY_THRESHOLD;
    return CX_OK;
}
