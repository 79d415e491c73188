#include "store/statistics.h"

#include "core/memory.h"

#include <math.h>
#include <stdlib.h>

static void set_estimate(cx_h5 *h5, hid_t group, const cx_estimate *estimate)
{
    cx_h5_set_number(h5, group, "mean", estimate->mean);
    cx_h5_set_number(h5, group, "std_error", estimate->std_error);
    cx_h5_set_number(h5, group, "ci_low", estimate->ci_low);
    cx_h5_set_number(h5, group, "ci_high", estimate->ci_high);
    cx_h5_set_number(h5, group, "confidence", estimate->confidence);
    cx_h5_set_text(h5, group, "interval", estimate->rule);
    cx_h5_set_count(h5, group, "count", estimate->count);
    cx_h5_set_count(h5, group, "biased", estimate->biased);
    if (estimate->biased) {
        cx_h5_set_number(h5, group, "mean_low", estimate->mean_low);
        cx_h5_set_number(h5, group, "mean_high", estimate->mean_high);
    }
    if (!isnan(estimate->gain))
        cx_h5_set_number(h5, group, "antithetic_gain", estimate->gain);
    if (!isnan(estimate->variance))
        cx_h5_set_number(h5, group, "variance", estimate->variance);
    if (!isnan(estimate->min)) {
        cx_h5_set_number(h5, group, "min", estimate->min);
        cx_h5_set_number(h5, group, "max", estimate->max);
    }
    if (!isnan(estimate->quantiles[0])) {
        cx_h5_array list = CX_H5_LIST(CX_H5_F64, CX_QUANTILE_COUNT);
        cx_h5_set(h5, group, "quantile_levels", list, cx_quantile_levels);
        cx_h5_set(h5, group, "quantiles", list, estimate->quantiles);
    }
}

/* An empty histogram is written as one empty bin, so that it has one edge more than counts. */
static cx_status write_bins(cx_h5 *h5, hid_t group, const cx_histogram *histogram, cx_error *err)
{
    size_t count = CX_MAX(histogram->count, 1);
    double *edges = cx_alloc(count + 1, sizeof *edges, err);
    uint64_t *counts = cx_alloc(count, sizeof *counts, err);
    cx_status status = edges && counts ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK) {
        for (size_t b = 0; b <= count; b++)
            edges[b] = cx_histogram_edge(histogram, b);
        for (size_t b = 0; b < histogram->count; b++)
            counts[b] = histogram->bins[b].count;
        cx_h5_write(h5, group, "edges", CX_H5_LIST(CX_H5_F64, count + 1), CX_H5_PACKED, edges);
        cx_h5_write(h5, group, "counts", CX_H5_LIST(CX_H5_I64, count), CX_H5_PACKED, counts);
    }
    free(edges);
    free(counts);
    return status;
}

static cx_status write_histogram(cx_h5 *h5, hid_t histograms, const char *name,
                                 const cx_tally *tally, long observable, cx_error *err)
{
    hid_t group = cx_h5_create_group(h5, histograms, name);
    cx_h5_set_count(h5, group, "censored", cx_tally_censored(tally));
    cx_status status = write_bins(h5, group, cx_tally_histogram(tally, observable), err);
    cx_h5_close(h5, group);
    return status;
}

static cx_status write_estimates(cx_h5 *h5, hid_t parent, const cx_tally *tally, double confidence,
                                 cx_error *err)
{
    hid_t estimates = cx_h5_create_group(h5, parent, "estimates");
    hid_t histograms = cx_h5_create_group(h5, parent, "histograms");
    cx_status status = write_histogram(h5, histograms, "running_time", tally, -1, err);
    for (size_t k = 0; status == CX_OK && k < cx_estimate_count(tally); k++) {
        cx_estimate estimate = cx_estimate_at(tally, k, confidence);
        hid_t group = cx_h5_create_group(h5, estimates, estimate.name);
        set_estimate(h5, group, &estimate);
        cx_h5_close(h5, group);
        if (estimate.observable >= 0)
            status =
                write_histogram(h5, histograms, estimate.name, tally, estimate.observable, err);
    }
    cx_h5_close(h5, histograms);
    cx_h5_close(h5, estimates);

    cx_estimate time = cx_estimate_time(tally, confidence);
    hid_t group = cx_h5_create_group(h5, parent, "running_time_estimate");
    set_estimate(h5, group, &time);
    cx_h5_set_number(h5, group, "steps_per_sample", cx_estimate_total_steps(tally));
    cx_h5_close(h5, group);
    return status;
}

/* Fills three arrays of `cells` numbers: probabilities, lower ends and upper ends. */
static void estimate_cells(const cx_tally *tally, double confidence, size_t cells, double *numbers)
{
    /* An interval is slow only for small counts, which many cells share. Each slot holds one more
     * than the last cell whose count fell on it. */
    enum { SLOTS = 4096 };
    size_t latest[SLOTS] = {0};
    const uint64_t *counts = cx_tally_marginals(tally)->counts;
    for (size_t cell = 0; cell < cells; cell++) {
        size_t *slot = &latest[counts[cell] % SLOTS];
        if (*slot > 0 && counts[*slot - 1] == counts[cell]) {
            for (size_t part = 0; part < 3; part++)
                numbers[part * cells + cell] = numbers[part * cells + *slot - 1];
            continue;
        }
        cx_probability probability = cx_estimate_event(tally, counts[cell], confidence);
        numbers[cell] = probability.value;
        numbers[cells + cell] = probability.ci_low;
        numbers[2 * cells + cell] = probability.ci_high;
        *slot = cell + 1;
    }
}

static cx_status write_marginals(cx_h5 *h5, hid_t parent, const cx_tally *tally, bool indexed,
                                 double confidence, cx_error *err)
{
    const cx_marginals *marginals = cx_tally_marginals(tally);
    size_t cells = marginals->sites * marginals->values;
    if (cells == 0)
        return CX_OK;
    double *numbers = cx_alloc(3 * cells, sizeof *numbers, err);
    int32_t *values = cx_alloc(marginals->values, sizeof *values, err);
    cx_status status = numbers && values ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK) {
        for (size_t v = 0; v < marginals->values; v++)
            values[v] = marginals->low + (int32_t)v * marginals->stride;
        estimate_cells(tally, confidence, cells, numbers);
        hid_t group = cx_h5_create_group(h5, parent, "marginals");
        cx_h5_set_number(h5, group, "confidence", confidence);
        cx_h5_set_count(h5, group, "biased", cx_tally_biased(tally));
        cx_h5_write(h5, group, "values", CX_H5_LIST(CX_H5_I32, marginals->values), CX_H5_PACKED,
                    values);
        cx_h5_array array = {CX_H5_I64, 2, {marginals->sites, marginals->values}};
        if (indexed)
            array = CX_H5_LIST(CX_H5_I64, cells);
        cx_h5_write(h5, group, "counts", array, CX_H5_PACKED, marginals->counts);
        array.kind = CX_H5_F64;
        cx_h5_write(h5, group, "probability", array, CX_H5_PACKED, numbers);
        cx_h5_write(h5, group, "ci_low", array, CX_H5_PACKED, numbers + cells);
        cx_h5_write(h5, group, "ci_high", array, CX_H5_PACKED, numbers + 2 * cells);
        cx_h5_close(h5, group);
    }
    free(values);
    free(numbers);
    return status;
}

cx_status cx_statistics_write(cx_h5 *h5, hid_t group, const cx_tally *tally, bool indexed,
                              const cx_run_info *info, cx_error *err)
{
    double confidence = cx_run_confidence(info);
    CX_TRY(write_estimates(h5, group, tally, confidence, err));
    /* A stopping run has little time, and its tally holds the counts anyway. */
    if (info->complete || cx_tally_marginals(tally)->values <= CX_MAX_MARGINAL_CELLS)
        CX_TRY(write_marginals(h5, group, tally, indexed, confidence, err));
    cx_bytes saved = {0};
    cx_tally_save(tally, &saved);
    if (!saved.failed)
        cx_h5_write(h5, group, "tally", CX_H5_LIST(CX_H5_U64, saved.size / sizeof(uint64_t)),
                    CX_H5_CHECKED, saved.data);
    free(saved.data);
    return saved.failed ? cx_fail(err, CX_NO_MEMORY, "out of memory") : CX_OK;
}
