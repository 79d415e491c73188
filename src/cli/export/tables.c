/* The tables that come from tallies. */
#include "cli/export/tables.h"

#include "cli/report/facts.h"

#include <stdlib.h>
#include <string.h>

void cx_export_keys(cx_export *export)
{
    for (size_t k = 0; k < export->results->key_count; k++)
        cx_csv_text(&export->csv, export->results->keys[k]);
}

void cx_export_values(cx_export *export, const cx_result *result)
{
    for (size_t k = 0; k < export->results->key_count; k++) {
        const char *value = result->values[k];
        char *end;
        bool number = !value[strspn(value, "0123456789+-.eE")] && (strtod(value, &end), !*end);
        if (number)
            cx_csv_words(&export->csv, value);
        else
            cx_csv_text(&export->csv, value);
    }
}

static void put_heading(cx_export *export, const char *words)
{
    cx_export_keys(export);
    cx_csv_words(&export->csv, words);
}

static double confidence_of(const cx_export *export, const cx_result *result)
{
    return cx_report_confidence(result, &(cx_report_options){.confidence = export->confidence});
}

static void put_estimate_heading(cx_csv *csv)
{
    cx_csv_words(csv, "count,mean,std_error,ci_low,ci_high,confidence,biased,mean_low,mean_high,"
                      "variance,min,max");
    for (size_t q = 0; q < CX_QUANTILE_COUNT; q++)
        fprintf(csv->stream, ",q%g", cx_quantile_levels[q]);
}

static void put_estimate(cx_csv *csv, const cx_estimate *estimate)
{
    const double numbers[] = {(double)estimate->count, estimate->mean,     estimate->std_error,
                              estimate->ci_low,        estimate->ci_high,  estimate->confidence,
                              estimate->biased,        estimate->mean_low, estimate->mean_high,
                              estimate->variance,      estimate->min,      estimate->max};
    for (size_t k = 0; k < sizeof numbers / sizeof *numbers; k++)
        cx_csv_number(csv, numbers[k]);
    for (size_t q = 0; q < CX_QUANTILE_COUNT; q++)
        cx_csv_number(csv, estimate->quantiles[q]);
}

cx_status cx_export_estimates(cx_export *export, cx_error *err)
{
    (void)err;
    cx_csv *csv = &export->csv;
    put_heading(export, "observable");
    put_estimate_heading(csv);
    cx_csv_words(csv, "bound");
    cx_csv_end_row(csv);
    for (size_t p = export->first; p < export->end; p++) {
        const cx_result *result = &export->results->items[p];
        for (size_t k = 0; k < cx_estimate_count(result->tally); k++) {
            cx_estimate estimate = cx_estimate_at(result->tally, k, confidence_of(export, result));
            cx_export_values(export, result);
            cx_csv_text(csv, estimate.name);
            put_estimate(csv, &estimate);
            cx_csv_text(csv, result->model->bound);
            cx_csv_end_row(csv);
        }
    }
    return CX_OK;
}

cx_status cx_export_times(cx_export *export, cx_error *err)
{
    (void)err;
    cx_csv *csv = &export->csv;
    put_heading(export, "ran,unit,censored");
    put_estimate_heading(csv);
    cx_csv_words(csv, "steps_per_sample,seconds_per_sample");
    cx_csv_end_row(csv);
    for (size_t p = export->first; p < export->end; p++) {
        const cx_result *result = &export->results->items[p];
        cx_time_facts facts = cx_time_facts_of(result, confidence_of(export, result));
        cx_export_values(export, result);
        cx_csv_text(csv, result->info.method);
        cx_csv_text(csv, result->model->time_unit);
        cx_csv_integer(csv, (int64_t)cx_tally_censored(result->tally));
        put_estimate(csv, &facts.time);
        cx_csv_number(csv, facts.steps_per_sample);
        cx_csv_number(csv, facts.seconds_per_sample);
        cx_csv_end_row(csv);
    }
    return CX_OK;
}

static void put_marginals(cx_export *export, const cx_result *result, bool indexed)
{
    cx_csv *csv = &export->csv;
    const cx_marginals *marginals = cx_tally_marginals(result->tally);
    bool of_values = cx_labels_name_values(result->model);
    for (size_t cell = 0; cell < marginals->sites * marginals->values; cell++) {
        size_t site = cell / marginals->values, v = cell % marginals->values;
        uint64_t hits = marginals->counts[cell];
        cx_probability share =
            cx_estimate_event(result->tally, hits, confidence_of(export, result));
        cx_export_values(export, result);
        if (!indexed)
            cx_csv_integer(csv, (int64_t)site);
        cx_csv_integer(csv, marginals->low + (int64_t)v * marginals->stride);
        cx_csv_text(csv, cx_label_of(result->model, of_values ? v : site));
        cx_csv_integer(csv, (int64_t)hits);
        cx_csv_number(csv, share.value);
        cx_csv_number(csv, share.ci_low);
        cx_csv_number(csv, share.ci_high);
        cx_csv_end_row(csv);
    }
}

cx_status cx_export_marginals(cx_export *export, cx_error *err)
{
    bool indexed = true;
    for (size_t p = export->first; p < export->end; p++) {
        const cx_result *result = &export->results->items[p];
        indexed &= result->model->indexed;
        if (cx_tally_marginals(result->tally)->sites == 0)
            return cx_fail_at(err, export->results->path, 0,
                              "the run has no marginals: they are not kept under stop_on, nor for "
                              "more than %d states or %d sites times values",
                              CX_MAX_FREQUENCIES, CX_MAX_MARGINAL_CELLS);
    }
    put_heading(export, indexed ? "state" : "site,value");
    cx_csv_words(&export->csv, "label,count,probability,ci_low,ci_high");
    cx_csv_end_row(&export->csv);
    for (size_t p = export->first; p < export->end; p++)
        put_marginals(export, &export->results->items[p], indexed);
    return CX_OK;
}

static void put_histogram(cx_export *export, const cx_result *result, long observable)
{
    const cx_histogram *histogram = cx_tally_histogram(result->tally, observable);
    for (size_t b = 0; b < histogram->count; b++) {
        cx_export_values(export, result);
        cx_csv_text(&export->csv,
                    observable < 0 ? "running_time" : result->model->observables[observable].name);
        cx_csv_number(&export->csv, cx_histogram_edge(histogram, b));
        cx_csv_number(&export->csv, cx_histogram_edge(histogram, b + 1));
        cx_csv_integer(&export->csv, (int64_t)histogram->bins[b].count);
        cx_csv_end_row(&export->csv);
    }
}

cx_status cx_export_histograms(cx_export *export, cx_error *err)
{
    (void)err;
    put_heading(export, "observable,from,to,count");
    cx_csv_end_row(&export->csv);
    for (size_t p = export->first; p < export->end; p++) {
        const cx_result *result = &export->results->items[p];
        for (long k = -1; k < (long)result->model->observable_count; k++)
            put_histogram(export, result, k);
    }
    return CX_OK;
}
