/* The report as JSON. It is the same for every kind of report; docs/result-format.md lists it. */
#include "cli/report/parts.h"

#include "formats/json.h"

#include <math.h>
#include <stdlib.h>

enum { LISTED_STATES = 1000, LISTED_CELLS = 1000 };

static void put_interval(cx_json *json, double low, double high)
{
    cx_json_number(json, "ci_low", low);
    cx_json_number(json, "ci_high", high);
}

static void put_estimate(cx_json *json, const cx_estimate *estimate)
{
    cx_json_number(json, "mean", estimate->mean);
    cx_json_number(json, "std_error", estimate->std_error);
    put_interval(json, estimate->ci_low, estimate->ci_high);
    cx_json_number(json, "confidence", estimate->confidence);
    cx_json_string(json, "interval", estimate->rule);
    cx_json_count(json, "count", estimate->count);
    cx_json_bool(json, "biased", estimate->biased);
    if (estimate->biased) {
        cx_json_number(json, "mean_low", estimate->mean_low);
        cx_json_number(json, "mean_high", estimate->mean_high);
    }
    if (!isnan(estimate->gain))
        cx_json_number(json, "antithetic_gain", estimate->gain);
}

static void put_distribution(cx_json *json, const cx_estimate *estimate)
{
    cx_json_number(json, "variance", estimate->variance);
    cx_json_number(json, "min", estimate->min);
    cx_json_number(json, "max", estimate->max);
    cx_json_begin_object(json, "quantiles");
    for (size_t q = 0; q < CX_QUANTILE_COUNT; q++)
        cx_json_number(json, cx_phrase_number(cx_quantile_levels[q], 0).text,
                       estimate->quantiles[q]);
    cx_json_end_object(json);
}

static void put_estimates(cx_json *json, const cx_tally *tally, double confidence)
{
    cx_json_begin_object(json, "estimates");
    for (size_t k = 0; k < cx_estimate_count(tally); k++) {
        cx_estimate estimate = cx_estimate_at(tally, k, confidence);
        cx_json_begin_object(json, estimate.name);
        put_estimate(json, &estimate);
        if (estimate.observable >= 0)
            put_distribution(json, &estimate);
        cx_json_end_object(json);
    }
    cx_json_end_object(json);
}

static void put_brackets(cx_json *json, const cx_result *result, double confidence)
{
    cx_json_begin_object(json, "bounds");
    for (size_t k = 0; k < cx_estimate_count(result->tally); k++) {
        cx_bracket bracket;
        if (!cx_bracket_at(result, k, confidence, &bracket))
            continue;
        cx_json_begin_object(json, bracket.name);
        cx_json_number(json, "lower", bracket.lower.mean_low);
        cx_json_number(json, "upper", bracket.upper.mean_high);
        put_interval(json, bracket.lower.ci_low, bracket.upper.ci_high);
        cx_json_end_object(json);
    }
    cx_json_end_object(json);
}

static void put_cell(cx_json *json, const cx_tally *tally, size_t cell, double confidence)
{
    uint64_t hits = cx_tally_marginals(tally)->counts[cell];
    cx_probability share = cx_estimate_event(tally, hits, confidence);
    cx_json_count(json, "count", hits);
    cx_json_number(json, "probability", share.value);
    put_interval(json, share.ci_low, share.ci_high);
}

static void put_frequencies(cx_json *json, const cx_result *result, double confidence)
{
    size_t states[LISTED_STATES], count = cx_commonest_states(result, LISTED_STATES, states);
    if (count == 0)
        return;
    cx_json_begin_array(json, "frequencies");
    for (size_t k = 0; k < count; k++) {
        cx_json_begin_object(json, NULL);
        cx_json_count(json, "state", states[k]);
        cx_json_string(json, "label", cx_label_of(result->model, states[k]));
        put_cell(json, result->tally, states[k], confidence);
        cx_json_end_object(json);
    }
    cx_json_end_array(json);
}

static void put_marginals(cx_json *json, const cx_result *result, double confidence)
{
    const cx_marginals *marginals = cx_tally_marginals(result->tally);
    size_t cells = marginals->sites * marginals->values;
    if (result->model->indexed || cells == 0 || cells > LISTED_CELLS)
        return;
    bool of_values = cx_labels_name_values(result->model);
    cx_json_begin_array(json, "marginals");
    for (size_t cell = 0; cell < cells; cell++) {
        size_t site = cell / marginals->values, v = cell % marginals->values;
        cx_json_begin_object(json, NULL);
        cx_json_count(json, "site", site);
        cx_json_number(json, "value", marginals->low + (double)v * marginals->stride);
        cx_json_string(json, "label", cx_label_of(result->model, of_values ? v : site));
        put_cell(json, result->tally, cell, confidence);
        cx_json_end_object(json);
    }
    cx_json_end_array(json);
}

static void put_histogram(cx_json *json, const cx_histogram *histogram)
{
    cx_json_begin_object(json, "histogram");
    cx_json_begin_array(json, "edges");
    for (size_t b = 0; b <= histogram->count; b++)
        cx_json_number(json, NULL, cx_histogram_edge(histogram, b));
    cx_json_end_array(json);
    cx_json_begin_array(json, "counts");
    for (size_t b = 0; b < histogram->count; b++)
        cx_json_count(json, NULL, histogram->bins[b].count);
    cx_json_end_array(json);
    cx_json_end_object(json);
}

static void put_tail(cx_json *json, const cx_time_facts *facts)
{
    cx_json_begin_array(json, "tail");
    for (const cx_tail_point *at = facts->tail; at < facts->tail + facts->tail_count; at++) {
        cx_json_begin_object(json, NULL);
        cx_json_number(json, "time", at->time);
        cx_json_number(json, "probability", at->beyond.value);
        put_interval(json, at->beyond.ci_low, at->beyond.ci_high);
        cx_json_end_object(json);
    }
    cx_json_end_array(json);
}

static void put_mixing(cx_json *json, const cx_mixing *mixing)
{
    cx_json_begin_object(json, "mixing");
    cx_json_string(json, "distance", mixing->distance);
    cx_json_string(json, "about", mixing->about);
    cx_json_begin_object(json, "time_at_most");
    for (size_t k = 0; k < CX_MIXING_LEVELS; k++)
        cx_json_number(json, cx_phrase_number(mixing->levels[k], 0).text, mixing->times[k]);
    cx_json_end_object(json);
    cx_json_end_object(json);
}

/* Clock times stay outside it, so that it is the same for every run of one seed. */
static void put_running_time(cx_json *json, const cx_result *result, const cx_time_facts *facts)
{
    cx_json_begin_object(json, "running_time");
    put_estimate(json, &facts->time);
    put_distribution(json, &facts->time);
    cx_json_string(json, "unit", result->model->time_unit);
    cx_json_string(json, "timing", result->info.timing);
    cx_json_count(json, "censored", cx_tally_censored(result->tally));
    cx_json_number(json, "steps_per_sample", facts->steps_per_sample);
    put_tail(json, facts);
    put_mixing(json, &facts->mixing);
    put_histogram(json, cx_tally_histogram(result->tally, -1));
    cx_json_end_object(json);
}

static void put_verification(cx_json *json, const cx_verification *checked)
{
    cx_json_begin_object(json, "verification");
    if (checked->count > 0)
        cx_json_bool(json, "passed", !checked->failed);
    else
        cx_json_null(json, "passed");
    cx_json_number(json, "p_value", checked->count > 0 ? checked->p_value : NAN);
    cx_json_number(json, "threshold", CX_VERIFY_THRESHOLD);
    cx_json_count(json, "states", checked->states);
    cx_json_begin_array(json, "tests");
    for (const cx_fit_test *test = checked->tests; test < checked->tests + checked->count; test++) {
        cx_json_begin_object(json, NULL);
        cx_json_string(json, "name", test->name);
        cx_json_number(json, "chi_square", test->chi_square);
        cx_json_count(json, "freedom", test->freedom);
        cx_json_number(json, "p_value", test->p_value);
        cx_json_count(json, "impossible", test->impossible);
        cx_json_end_object(json);
    }
    cx_json_end_array(json);
    cx_json_end_object(json);
}

static void put_info(cx_json *json, const cx_run_info *info, uint64_t samples, uint64_t censored)
{
    cx_json_bool(json, "complete", info->complete);
    cx_json_count(json, "samples", samples);
    cx_json_count(json, "requested_samples", info->requested);
    cx_json_count(json, "censored", censored);
    cx_json_count(json, "seed", info->seed);
    cx_json_number(json, "wall_seconds", info->wall_seconds);
    cx_json_number(json, "cpu_seconds", info->cpu_seconds);
    if (info->shard_count > 1) {
        cx_json_count(json, "shard_index", info->shard_index);
        cx_json_count(json, "shard_count", info->shard_count);
    }
    if (info->note && *info->note)
        cx_json_string(json, "note", info->note);
}

static void put_result(cx_json *json, const cx_results *results, size_t index,
                       const cx_report_options *options)
{
    const cx_result *result = &results->items[index];
    double confidence = cx_report_confidence(result, options);
    cx_time_facts facts = cx_time_facts_of(result, confidence);
    put_info(json, &result->info, cx_tally_count(result->tally), cx_tally_censored(result->tally));
    cx_json_number(json, "seconds_per_sample", facts.seconds_per_sample);
    cx_json_string(json, "model", result->model->type);
    cx_json_string(json, "method", result->info.method);
    cx_json_string(json, "method_reason", result->info.reason);
    cx_json_string(json, "bound", result->model->bound);
    put_estimates(json, result->tally, confidence);
    if (result->model->bound)
        put_brackets(json, result, confidence);
    put_frequencies(json, result, confidence);
    put_marginals(json, result, confidence);
    put_running_time(json, result, &facts);
    if (options->checked)
        put_verification(json, &options->checked[index]);
}

/* The values of all keys but `except`; one that is a plain number is written as a number. */
static void put_values(cx_json *json, const cx_results *results, size_t point, size_t except)
{
    cx_json_begin_object(json, "values");
    for (size_t k = 0; k < results->key_count; k++) {
        const char *text = results->items[point].values[k];
        char *end;
        double number = strtod(text, &end);
        if (k != except && end > text && !*end && fabs(number) < 0x1p53)
            cx_json_number(json, results->keys[k], number);
        else if (k != except)
            cx_json_string(json, results->keys[k], text);
    }
    cx_json_end_object(json);
}

static void put_fit(cx_json *json, const cx_results *results, const cx_growth *fit)
{
    cx_json_begin_object(json, NULL);
    cx_json_string(json, "key", results->keys[fit->key]);
    put_values(json, results, fit->point, fit->key);
    cx_json_count(json, "points", fit->law.points);
    cx_json_number(json, "exponent", fit->law.exponent);
    cx_json_number(json, "std_error", fit->law.std_error);
    cx_json_number(json, "prefactor", fit->law.prefactor);
    cx_json_number(json, "chi_square", fit->law.chi_square);
    cx_json_number(json, "last_exponent", fit->law.last_exponent);
    cx_json_bool(json, "poor_fit", fit->law.poor_fit);
    cx_json_end_object(json);
}

static cx_status put_sweep(cx_json *json, const cx_results *results,
                           const cx_report_options *options, cx_error *err)
{
    uint64_t samples = 0, censored = 0;
    for (size_t p = 0; p < results->count; p++) {
        samples += cx_tally_count(results->items[p].tally);
        censored += cx_tally_censored(results->items[p].tally);
    }
    put_info(json, &results->info, samples, censored);
    cx_json_begin_array(json, "points");
    for (size_t p = 0; p < results->count; p++) {
        cx_json_begin_object(json, NULL);
        put_values(json, results, p, results->key_count);
        put_result(json, results, p, options);
        cx_json_end_object(json);
    }
    cx_json_end_array(json);
    cx_growth *fits;
    size_t count;
    cx_status status = cx_results_growth(results, &fits, &count, err);
    cx_json_begin_array(json, "fits");
    for (size_t f = 0; f < count; f++)
        put_fit(json, results, &fits[f]);
    cx_json_end_array(json);
    free(fits);
    return status;
}

cx_status cx_print_json(const cx_results *results, const cx_report_options *options, cx_error *err)
{
    cx_json json = {.stream = stdout};
    cx_status status = CX_OK;
    cx_json_begin_object(&json, NULL);
    if (results->key_count > 0)
        status = put_sweep(&json, results, options, err);
    else
        put_result(&json, results, 0, options);
    cx_json_end_object(&json);
    return status;
}
