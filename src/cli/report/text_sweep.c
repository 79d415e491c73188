/* The comparison tables of a sweep, and its growth exponents. */
#include "cli/report/parts.h"

#include "core/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { MEDIAN = 3, LAST_PERCENTILE = 7 };

static void add_texts(cx_columns *table, const char *const *texts, size_t count)
{
    for (size_t k = 0; k < count; k++)
        cx_columns_add(table, "%s", texts[k]);
}

/* Left for the keys, then `rest`. The caller frees it. */
static char *alignment(const cx_results *results, const char *rest, cx_error *err)
{
    char *align = cx_format(err, "%*s%s", (int)results->key_count, "", rest);
    if (align)
        memset(align, 'l', results->key_count);
    return align;
}

static void add_times(cx_columns *table, const cx_result *result, double confidence)
{
    cx_time_facts facts = cx_time_facts_of(result, confidence);
    const cx_estimate *time = &facts.time;
    cx_columns_add(table, "%s", result->info.method);
    cx_columns_add(table, "%" PRIu64, cx_tally_count(result->tally));
    cx_columns_add(table, "%" PRIu64, cx_tally_censored(result->tally));
    cx_columns_add(table, "%s", cx_phrase_mean(time).text);
    cx_columns_add(table, "%s", cx_phrase_interval(time->ci_low, time->ci_high).text);
    cx_columns_add(table, "%s", cx_phrase_number(time->quantiles[MEDIAN], 0).text);
    cx_columns_add(table, "%s", cx_phrase_number(time->quantiles[LAST_PERCENTILE], 0).text);
    cx_columns_add(table, "%s", cx_phrase_number(facts.mixing.times[0], 0).text);
    cx_columns_add(table, "%s",
                   cx_phrase_number(facts.steps_per_sample, facts.steps_per_sample / 10).text);
    cx_columns_add(table, "%s", cx_phrase_seconds(facts.seconds_per_sample).text);
}

static cx_status print_times(const cx_results *results, const cx_report_options *options,
                             cx_error *err)
{
    char *align = alignment(results, "lrrrlr", err);
    if (!align)
        return CX_NO_MEMORY;
    const cx_result *first = &results->items[0];
    putchar('\n');
    cx_print_line("Running time in %s, with %.10g%% intervals", first->model->time_unit,
                  100 * cx_report_confidence(first, options));
    cx_columns table = {.align = align};
    add_texts(&table, results->keys, results->key_count);
    cx_columns_heading(&table, "ran|samples|censored|mean|interval|median|99%|mixing|in all|wall");
    for (const cx_result *result = first; result < first + results->count; result++) {
        add_texts(&table, result->values, results->key_count);
        add_times(&table, result, cx_report_confidence(result, options));
        cx_columns_end_row(&table);
    }
    cx_status status = cx_columns_print(&table, err);
    puts("  mixing: bounds the time to distance 1/4, in total variation for CFTP, else in "
         "separation\n  in all, wall: the cost of one sample, over all its windows");
    free(align);
    return status;
}

static void add_estimates(cx_columns *table, const cx_results *results, const cx_result *result,
                          double confidence)
{
    for (size_t k = 0; k < cx_estimate_count(result->tally); k++) {
        cx_estimate estimate = cx_estimate_at(result->tally, k, confidence);
        add_texts(table, result->values, results->key_count);
        cx_columns_add(table, "%s", estimate.name);
        cx_columns_add(table, "%s", cx_phrase_mean(&estimate).text);
        cx_columns_add(table, "%s", cx_phrase_interval(estimate.ci_low, estimate.ci_high).text);
        if (estimate.biased)
            cx_columns_add(table, "worst case");
        else if (!isnan(estimate.gain))
            cx_columns_add(table, "antithetic gain %.3g", estimate.gain);
        if (result->model->bound)
            cx_columns_add(table, "bound: %s", result->model->bound);
        cx_columns_end_row(table);
    }
}

static cx_status print_estimates(const cx_results *results, const cx_report_options *options,
                                 cx_error *err)
{
    char *align = alignment(results, "lrl", err);
    if (!align)
        return CX_NO_MEMORY;
    printf("\nEstimates, with %.10g%% intervals\n",
           100 * cx_report_confidence(&results->items[0], options));
    cx_columns table = {.align = align};
    add_texts(&table, results->keys, results->key_count);
    cx_columns_heading(&table, "observable|mean|interval");
    for (size_t p = 0; p < results->count; p++)
        add_estimates(&table, results, &results->items[p],
                      cx_report_confidence(&results->items[p], options));
    cx_status status = cx_columns_print(&table, err);
    free(align);
    return status;
}

/* Appends " at KEY = VALUE, ..." for all keys but `except`. */
static void name_point(const cx_results *results, size_t point, size_t except, cx_error *text)
{
    const char *lead = " at";
    for (size_t k = 0; k < results->key_count; k++) {
        if (k == except)
            continue;
        cx_error_append(text, "%s %s = %s", lead, results->keys[k],
                        results->items[point].values[k]);
        lead = ",";
    }
}

static cx_status print_growth(const cx_results *results, cx_error *err)
{
    cx_growth *fits;
    size_t count;
    cx_status status = cx_results_growth(results, &fits, &count, err);
    cx_columns table = {.align = "lr"};
    if (count > 0) {
        puts("\nGrowth of the mean running time, fitted as a power of a key");
        cx_columns_heading(&table, "key|points|exponent|std error|chi-square|last slope");
    }
    for (size_t f = 0; f < count; f++) {
        const cx_power_law *law = &fits[f].law;
        cx_error where = {0};
        name_point(results, fits[f].point, fits[f].key, &where);
        cx_columns_add(&table, "%s%s", results->keys[fits[f].key], where.message);
        cx_columns_add(&table, "%zu", law->points);
        cx_columns_add(&table, "%.3f", law->exponent);
        cx_columns_add(&table, "%s", cx_phrase_number(law->std_error, law->std_error).text);
        cx_columns_add(&table, "%s",
                       cx_phrase_number(law->points > 2 ? law->chi_square : NAN, 1e9).text);
        cx_columns_add(&table, "%.3f", law->last_exponent);
        if (law->poor_fit)
            cx_columns_add(&table, "a power law fits poorly");
        cx_columns_end_row(&table);
    }
    free(fits);
    return status == CX_OK ? cx_columns_print(&table, err) : status;
}

static void print_notes(const cx_results *results)
{
    for (size_t p = 0; p < results->count; p++) {
        const char *note = results->items[p].info.note;
        cx_error where = {0};
        name_point(results, p, results->key_count, &where);
        if (note && *note)
            cx_print_line(" %s: %s", where.message, note);
    }
}

cx_status cx_print_sweep(const cx_results *results, const cx_report_options *options, cx_error *err)
{
    if (results->count == 0)
        return CX_OK;
    cx_print_line("  %s, seed %" PRIu64 ", %s wall", results->items[0].model->type,
                  results->info.seed, cx_phrase_seconds(results->info.wall_seconds).text);
    print_notes(results);
    if (options->kind == CX_REPORT_SUMMARY)
        CX_TRY(print_estimates(results, options, err));
    CX_TRY(print_times(results, options, err));
    CX_TRY(print_growth(results, err));
    for (size_t p = 0; options->checked && p < results->count; p++) {
        cx_error where = {0};
        name_point(results, p, results->key_count, &where);
        CX_TRY(cx_print_verification(&results->items[p], &options->checked[p], where.message, err));
    }
    return CX_OK;
}
