#include "stats/marginals.h"

#include "core/memory.h"
#include "stats/words.h"

/* Vector counting pays for states of at least VECTOR sites with at most FEW values. */
enum { VECTOR = 16, FEW = 8, TILE = 4096 };

static cx_status allocate(cx_marginals *marginals, cx_error *err)
{
    marginals->counts = cx_alloc(marginals->sites * marginals->values, sizeof(uint64_t), err);
    return marginals->counts ? CX_OK : CX_NO_MEMORY;
}

cx_status cx_marginals_init(cx_marginals *marginals, const cx_model *model, cx_error *err)
{
    bool spins = model->sites > 0 && model->value_low == -1 && model->value_high == 1;
    int64_t values = spins ? 2 : (int64_t)model->value_high - model->value_low + 1;
    *marginals = (cx_marginals){.element = model->element, .stride = 1};
    int64_t most = model->width == 1 ? CX_MAX_FREQUENCIES : CX_MAX_MARGINAL_CELLS;
    if (values > 0 && model->width <= (size_t)(most / values)) {
        marginals->sites = model->width;
        marginals->values = (size_t)values;
        marginals->low = model->value_low;
        marginals->stride = spins ? 2 : 1;
    }
    return allocate(marginals, err);
}

/* Counts in bytes, so at most 255 states. The lowest value gets what the others leave. */
static void add_tile(cx_marginals *marginals, const int8_t *states, size_t count, size_t first)
{
    size_t sites = CX_MIN((size_t)TILE, marginals->sites - first), values = marginals->values;
    uint64_t *counts = marginals->counts + first * values;
    for (size_t v = 1; v < values; v++) {
        int8_t value = (int8_t)(marginals->low + (int32_t)v * marginals->stride);
        uint8_t seen[TILE];
        memset(seen, 0, sites);
        for (size_t i = 0; i < count; i++) {
            const int8_t *state = states + i * marginals->sites + first;
#pragma omp simd
            for (size_t s = 0; s < sites; s++)
                seen[s] += state[s] == value;
        }
        size_t unseen = v == 1 ? count : 0;
        for (size_t s = 0; s < sites; s++) {
            counts[s * values + v] += seen[s];
            counts[s * values] += unseen - seen[s];
        }
    }
}

static void add_vectors(cx_marginals *marginals, const int8_t *states, size_t count)
{
    for (size_t i = 0; i < count; i += UINT8_MAX)
        for (size_t first = 0; first < marginals->sites; first += TILE)
            add_tile(marginals, states + i * marginals->sites, CX_MIN(count - i, UINT8_MAX), first);
}

/* Inlined with `element` constant, so that the loop has no test of it. */
static inline bool add_scalars(cx_marginals *marginals, cx_element element, const void *states,
                               size_t count, size_t sites)
{
    size_t values = marginals->values;
    int64_t low = marginals->low;
    int halve = marginals->stride - 1;
    uint64_t *counts = marginals->counts;
    for (size_t i = 0; i < count; i++) {
        for (size_t s = 0; s < sites; s++) {
            size_t at = i * sites + s;
            int64_t value =
                element == CX_INT8 ? ((const int8_t *)states)[at] : ((const int32_t *)states)[at];
            uint64_t v = (uint64_t)(value - low) >> halve;
            if (v >= values)
                return false;
            counts[s * values + v]++;
        }
    }
    return true;
}

cx_status cx_marginals_add(cx_marginals *marginals, const void *states, size_t count, cx_error *err)
{
    size_t sites = marginals->sites;
    bool in_range = true;
    if (sites == 0)
        return CX_OK;
    if (marginals->element == CX_INT32)
        in_range = sites == 1 ? add_scalars(marginals, CX_INT32, states, count, 1)
                              : add_scalars(marginals, CX_INT32, states, count, sites);
    else if (sites >= VECTOR && marginals->values > 1 && marginals->values <= FEW)
        add_vectors(marginals, states, count);
    else
        in_range = add_scalars(marginals, CX_INT8, states, count, sites);
    if (!in_range)
        return cx_fail(err, CX_FAILED, "a state holds a number outside the model's range");
    return CX_OK;
}

void cx_marginals_save(const cx_marginals *marginals, cx_bytes *out)
{
    cx_bytes_put_u64(out, marginals->element == CX_INT8 ? 1 : 4);
    cx_bytes_put_u64(out, marginals->sites);
    cx_bytes_put_u64(out, marginals->values);
    cx_bytes_put_u64(out, (uint64_t)(int64_t)marginals->low);
    cx_bytes_put_u64(out, (uint64_t)marginals->stride);
    size_t cells = marginals->sites * marginals->values;
    for (size_t cell = 0; cell < cells;) {
        size_t start = cell;
        bool zeros = marginals->counts[cell] == 0;
        while (cell < cells && (marginals->counts[cell] == 0) == zeros)
            cell++;
        if (zeros) {
            cx_bytes_put_u64(out, 0);
            cx_bytes_put_u64(out, cell - start - 1);
        } else {
            cx_bytes_put(out, marginals->counts + start, (cell - start) * sizeof(uint64_t));
        }
    }
}

cx_status cx_marginals_load(cx_marginals *marginals, cx_reader *in, cx_error *err)
{
    marginals->element = cx_reader_get_u64(in) == 1 ? CX_INT8 : CX_INT32;
    marginals->sites = cx_reader_get_at_most(in, CX_MAX_FREQUENCIES);
    marginals->values = cx_reader_get_at_most(in, CX_MAX_FREQUENCIES / CX_MAX(marginals->sites, 1));
    marginals->low = (int32_t)cx_reader_get_u64(in);
    marginals->stride = cx_reader_get_at_most(in, 2) == 2 ? 2 : 1;
    in->failed |=
        (int64_t)marginals->low + ((int64_t)marginals->values - 1) * marginals->stride > INT32_MAX;
    CX_TRY(allocate(marginals, err));
    size_t cells = marginals->sites * marginals->values;
    for (size_t cell = 0; cell < cells && !in->failed; cell++) {
        uint64_t count = cx_reader_get_u64(in);
        if (count > 0)
            marginals->counts[cell] = count;
        else
            cell += cx_reader_get_at_most(in, cells - cell - 1);
    }
    return CX_OK;
}
