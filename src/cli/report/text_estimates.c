#include "cli/report/parts.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>

enum { SHOWN_STATES = 20, MEDIAN = 3 };

static void add_estimate(cx_columns *table, const cx_estimate *estimate, bool antithetic)
{
    cx_columns_add(table, "%s", estimate->name);
    cx_columns_add(table, "%s", cx_phrase_mean(estimate).text);
    cx_columns_add(table, "%s", cx_phrase_interval(estimate->ci_low, estimate->ci_high).text);
    if (!estimate->biased) {
        cx_columns_add(table, "%s",
                       cx_phrase_number(estimate->std_error, estimate->std_error).text);
        cx_columns_add(table, "%s",
                       cx_phrase_number(estimate->variance, estimate->variance / 10).text);
        cx_columns_add(table, "%s", cx_phrase_number(estimate->quantiles[MEDIAN], 0).text);
    }
    if (!estimate->biased && antithetic)
        cx_columns_add(table, "%s", cx_phrase_number(estimate->gain, estimate->gain).text);
    cx_columns_end_row(table);
}

static cx_status print_means(const cx_tally *tally, double confidence, cx_error *err)
{
    bool biased = cx_tally_biased(tally), antithetic = cx_tally_options_of(tally)->antithetic;
    cx_columns table = {.align = "lrlr"};
    if (biased) {
        printf("\nWorst-case estimates, for any values of the censored replicas, with %.10g%% "
               "intervals\n",
               100 * confidence);
        cx_columns_heading(&table, "observable|mean|interval");
    } else {
        printf("\nEstimates, with %.10g%% intervals\n", 100 * confidence);
        cx_columns_heading(&table, antithetic
                                       ? "observable|mean|interval|std error|variance|"
                                         "median|antithetic gain"
                                       : "observable|mean|interval|std error|variance|median");
    }
    for (size_t k = 0; k < cx_estimate_count(tally); k++) {
        cx_estimate estimate = cx_estimate_at(tally, k, confidence);
        if (!biased || estimate.observable >= 0)
            add_estimate(&table, &estimate, antithetic);
    }
    return cx_columns_print(&table, err);
}

static cx_status print_brackets(const cx_result *result, double confidence, cx_error *err)
{
    cx_columns table = {.align = "lrrl"};
    for (size_t k = 0; k < cx_estimate_count(result->tally); k++) {
        cx_bracket bracket;
        if (!cx_bracket_at(result, k, confidence, &bracket))
            continue;
        if (table.text.size == 0) {
            printf("\nBounds on the chain's own means, with %.10g%% intervals\n", 100 * confidence);
            cx_columns_heading(&table, "reward|lower bound|upper bound|interval");
        }
        cx_columns_add(&table, "%s", bracket.name);
        cx_columns_add(&table, "%s", cx_phrase_mean(&bracket.lower).text);
        cx_columns_add(&table, "%s", cx_phrase_mean(&bracket.upper).text);
        cx_columns_add(&table, "%s",
                       cx_phrase_interval(bracket.lower.ci_low, bracket.upper.ci_high).text);
        cx_columns_end_row(&table);
    }
    return cx_columns_print(&table, err);
}

static cx_status print_frequencies(const cx_result *result, double confidence, cx_error *err)
{
    const cx_marginals *marginals = cx_tally_marginals(result->tally);
    size_t states[SHOWN_STATES], count = cx_commonest_states(result, SHOWN_STATES, states);
    if (count == 0)
        return CX_OK;
    bool labelled = result->model->labels != NULL, biased = cx_tally_biased(result->tally);
    if (count < marginals->values)
        printf("\nThe %zu most frequent of %zu states", count, marginals->values);
    else
        printf("\nState frequencies");
    puts(biased ? " among the finished replicas, with worst-case intervals" : "");
    cx_columns table = {.align = labelled ? "rlrrl" : "rrrl"};
    cx_columns_heading(&table, labelled ? "state|label|count|frequency|interval"
                                        : "state|count|frequency|interval");
    for (size_t k = 0; k < count; k++) {
        uint64_t hits = marginals->counts[states[k]];
        cx_probability share = cx_estimate_event(result->tally, hits, confidence);
        const char *label = cx_label_of(result->model, states[k]);
        cx_columns_add(&table, "%zu", states[k]);
        if (labelled)
            cx_columns_add(&table, "%s", label ? label : "");
        cx_columns_add(&table, "%" PRIu64, hits);
        cx_columns_add(&table, "%s",
                       cx_phrase_number(share.value, (share.ci_high - share.ci_low) / 2).text);
        cx_columns_add(&table, "%s", cx_phrase_interval(share.ci_low, share.ci_high).text);
        cx_columns_end_row(&table);
    }
    return cx_columns_print(&table, err);
}

/* For a small model of named two-valued sites, the probability of each site's higher value. */
static cx_status print_sites(const cx_result *result, double confidence, cx_error *err)
{
    const cx_marginals *marginals = cx_tally_marginals(result->tally);
    const cx_model *model = result->model;
    if (model->indexed || marginals->values != 2 || marginals->sites > SHOWN_STATES ||
        !model->labels || cx_labels_name_values(model) || cx_tally_biased(result->tally))
        return CX_OK;
    printf("\nProbability that a site is %d\n", marginals->low + marginals->stride);
    cx_columns table = {.align = "lrl"};
    cx_columns_heading(&table, "site|frequency|interval");
    for (size_t site = 0; site < marginals->sites && site < model->label_count; site++) {
        cx_probability share =
            cx_estimate_event(result->tally, marginals->counts[2 * site + 1], confidence);
        cx_columns_add(&table, "%s", model->labels[site]);
        cx_columns_add(&table, "%s",
                       cx_phrase_number(share.value, (share.ci_high - share.ci_low) / 2).text);
        cx_columns_add(&table, "%s", cx_phrase_interval(share.ci_low, share.ci_high).text);
        cx_columns_end_row(&table);
    }
    return cx_columns_print(&table, err);
}

cx_status cx_print_estimates(const cx_result *result, double confidence, cx_error *err)
{
    if (cx_estimate_count(result->tally) > 0)
        CX_TRY(print_means(result->tally, confidence, err));
    CX_TRY(print_brackets(result, confidence, err));
    CX_TRY(print_frequencies(result, confidence, err));
    return print_sites(result, confidence, err);
}
