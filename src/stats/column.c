#include "stats/column.h"

#include "core/memory.h"
#include "stats/words.h"

#include <math.h>
#include <stdlib.h>

/* Intervals need the skewness. */
enum { LEAST_ORDER = 3, MOST_BINS = 1 << 16 };

cx_status cx_column_init(cx_column *column, const cx_observable *observable, int order, size_t bins,
                         cx_error *err)
{
    bool grid = observable->step > 0 && isfinite(observable->step) && isfinite(observable->low);
    column->observable = *observable;
    column->histogram = (cx_histogram){
        .origin = grid ? observable->low : 0, .step = grid ? observable->step : 0, .limit = bins};
    cx_moments_init(&column->moments, CX_MAX(order, LEAST_ORDER));
    cx_moments_init(&column->pairs, LEAST_ORDER);
    column->observable.name = cx_format(err, "%s", observable->name);
    return column->observable.name ? CX_OK : CX_NO_MEMORY;
}

void cx_column_free(cx_column *column)
{
    free(column->observable.name);
    cx_moments_free(&column->moments);
    cx_moments_free(&column->pairs);
    cx_histogram_clear(&column->histogram);
}

void cx_column_clear(cx_column *column)
{
    cx_moments_clear(&column->moments);
    cx_moments_clear(&column->pairs);
    cx_histogram_clear(&column->histogram);
}

/* Counts values until they end or the table is full. Returns how many it took. */
static size_t count_values(cx_counter *counter, const double *values, size_t count,
                           size_t *distinct)
{
    size_t used = 0, i = 0;
    while (i < count) {
        uint64_t bits = cx_bits_of(values[i++]);
        size_t slot = (bits ^ bits >> 32) * UINT64_C(0x9e3779b97f4a7c15) >> (64 - CX_COUNTER_BITS);
        while (counter->slots[slot].bits != bits && counter->slots[slot].count > 0)
            slot = (slot + 1) % CX_COUNTER_SLOTS;
        if (counter->slots[slot].count++ > 0)
            continue;
        counter->slots[slot].bits = bits;
        counter->used[used++] = (uint16_t)slot;
        if (used == CX_COUNT(counter->used))
            break;
    }
    *distinct = used;
    return i;
}

/* Empties the counter into the moments, and into the histogram unless that is NULL. */
static cx_status drain(cx_counter *counter, size_t distinct, const char *name, cx_moments *moments,
                       cx_histogram *histogram, cx_error *err)
{
    cx_status status = CX_OK;
    double min = INFINITY, max = -INFINITY;
    for (size_t k = 0; k < distinct; k++) {
        double value = cx_double_of(counter->slots[counter->used[k]].bits);
        if (!isfinite(value))
            status = cx_fail(err, CX_FAILED, "the observable '%s' took the value %g", name, value);
        min = CX_MIN(min, value);
        max = CX_MAX(max, value);
    }
    if (status == CX_OK && histogram)
        status = cx_histogram_cover(histogram, min, max, err);
    for (size_t k = 0; k < distinct; k++) {
        size_t slot = counter->used[k];
        double value = cx_double_of(counter->slots[slot].bits) + 0.0; /* -0 becomes 0 */
        uint64_t times = counter->slots[slot].count;
        counter->slots[slot].count = 0;
        if (status == CX_OK)
            cx_moments_add(moments, value, times);
        if (status == CX_OK && histogram)
            cx_histogram_put(histogram, (cx_bin){times, value, value});
    }
    return status;
}

static cx_status add(cx_counter *counter, const double *values, size_t count, const char *name,
                     cx_moments *moments, cx_histogram *histogram, cx_error *err)
{
    for (size_t done = 0; done < count;) {
        size_t distinct;
        done += count_values(counter, values + done, count - done, &distinct);
        CX_TRY(drain(counter, distinct, name, moments, histogram, err));
    }
    return CX_OK;
}

cx_status cx_column_add(cx_column *column, cx_counter *counter, const double *values, size_t count,
                        cx_error *err)
{
    return add(counter, values, count, column->observable.name, &column->moments,
               &column->histogram, err);
}

cx_status cx_column_add_pairs(cx_column *column, cx_counter *counter, const double *means,
                              size_t count, cx_error *err)
{
    return add(counter, means, count, column->observable.name, &column->pairs, NULL, err);
}

bool cx_column_matches(const cx_column *a, const cx_column *b)
{
    return strcmp(a->observable.name, b->observable.name) == 0 &&
           a->moments.order == b->moments.order && a->histogram.limit == b->histogram.limit &&
           a->histogram.origin == b->histogram.origin && a->histogram.step == b->histogram.step;
}

cx_status cx_column_merge(cx_column *into, const cx_column *from, cx_error *err)
{
    CX_TRY(cx_histogram_merge(&into->histogram, &from->histogram, err));
    cx_moments_merge(&into->moments, &from->moments);
    cx_moments_merge(&into->pairs, &from->pairs);
    return CX_OK;
}

void cx_column_save(const cx_column *column, cx_bytes *out)
{
    const cx_observable *observable = &column->observable;
    cx_bytes_put_u64(out, strlen(observable->name));
    for (const char *letter = observable->name; *letter; letter++)
        cx_bytes_put_u64(out, (unsigned char)*letter);
    cx_bytes_put_f64(out, observable->low);
    cx_bytes_put_f64(out, observable->high);
    cx_bytes_put_f64(out, observable->step);
    cx_bytes_put_u64(out, (uint64_t)column->moments.order);
    cx_bytes_put_u64(out, column->histogram.limit);
    cx_moments_save(&column->moments, out);
    cx_moments_save(&column->pairs, out);
    cx_histogram_save(&column->histogram, out);
}

static cx_status load_description(cx_column *column, cx_reader *in, cx_error *err)
{
    size_t length = cx_reader_get_length(in, 1);
    cx_observable observable = {.name = cx_alloc(length + 1, 1, err)};
    if (!observable.name)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < length; k++)
        observable.name[k] = (char)cx_reader_get_at_most(in, UINT8_MAX);
    observable.low = cx_reader_get_f64(in);
    observable.high = cx_reader_get_f64(in);
    observable.step = cx_reader_get_f64(in);
    int order = (int)cx_reader_get_at_most(in, CX_MAX_ORDER);
    size_t bins = cx_reader_get_at_most(in, MOST_BINS);
    in->failed |= order < LEAST_ORDER || bins < 2;
    cx_status status = cx_column_init(column, &observable, order, bins, err);
    free(observable.name);
    return status;
}

cx_status cx_column_load(cx_column *column, cx_reader *in, cx_error *err)
{
    CX_TRY(load_description(column, in, err));
    cx_moments_load(&column->moments, in);
    cx_moments_load(&column->pairs, in);
    CX_TRY(cx_histogram_load(&column->histogram, in, err));
    uint64_t binned = 0;
    for (size_t b = 0; b < column->histogram.count; b++)
        in->failed |= __builtin_add_overflow(binned, column->histogram.bins[b].count, &binned);
    in->failed |= binned != column->moments.count || column->pairs.count > binned / 2;
    return CX_OK;
}
