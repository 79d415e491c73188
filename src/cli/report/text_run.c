/* What ran, and whether it fits the exact law. */
#include "cli/report/parts.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>

void cx_print_title(const cx_results *results)
{
    const cx_run_info *info = results->key_count > 0 ? &results->info : &results->items[0].info;
    uint64_t samples = 0, censored = 0;
    for (size_t p = 0; p < results->count; p++) {
        samples += cx_tally_count(results->items[p].tally);
        censored += cx_tally_censored(results->items[p].tally);
    }
    cx_error line = {0};
    if (results->path)
        cx_error_append(&line, "%s: ", results->path);
    if (!info->complete)
        cx_error_append(&line, "incomplete, ");
    cx_error_append(&line, "%" PRIu64, samples);
    if (!info->complete && info->requested > samples)
        cx_error_append(&line, " of %" PRIu64, info->requested);
    cx_error_append(&line, " sample%s", samples == 1 && info->complete ? "" : "s");
    if (results->key_count > 0)
        cx_error_append(&line, " at %zu point%s", results->count, results->count == 1 ? "" : "s");
    if (censored > 0)
        cx_error_append(&line, ", %" PRIu64 " of them censored", censored);
    if (info->shard_count > 1)
        cx_error_append(&line, ", shard %" PRIu64 "/%" PRIu64, info->shard_index,
                        info->shard_count);
    cx_print_line("%s", line.message);
}

static void add_line(cx_columns *lines, const char *name, const char *text)
{
    cx_columns_add(lines, "%s", name);
    cx_columns_add(lines, "%s", text);
    cx_columns_end_row(lines);
}

static void add_bound(cx_columns *lines, const char *bound)
{
    cx_columns_add(lines, "bound");
    if (strcmp(bound, "both") == 0)
        cx_columns_add(lines, "samples are of a lower and an upper stochastic bound, not of the "
                              "chain itself");
    else
        cx_columns_add(lines,
                       "samples are of the %s stochastic bound, not of the chain itself; means of "
                       "increasing rewards are %s bounds",
                       bound, bound);
    cx_columns_end_row(lines);
}

static void add_options(cx_columns *lines, const cx_tally *tally)
{
    const cx_tally_options *options = cx_tally_options_of(tally);
    if (options->only_observable >= 0) {
        cx_columns_add(lines, "stop_on");
        cx_columns_add(lines, "only %s is exact, so states and other observables are not kept",
                       cx_tally_observable(tally, (size_t)options->only_observable)->name);
        cx_columns_end_row(lines);
    }
    if (cx_tally_censored(tally) == 0)
        return;
    cx_columns_add(lines, "censored");
    cx_columns_add(lines, "%" PRIu64 " replica%s hit max_steps = %" PRIu64 "; %s",
                   cx_tally_censored(tally), cx_tally_censored(tally) == 1 ? "" : "s",
                   options->max_steps,
                   options->interruptible ? "with this method the rest are still exact"
                                          : "the rest are a biased sample");
    cx_columns_end_row(lines);
}

cx_status cx_print_run(const cx_result *result, cx_error *err)
{
    const cx_run_info *info = &result->info;
    cx_columns lines = {.align = "l"};
    add_line(&lines, "model", result->model->type);
    if (result->model->bound)
        add_bound(&lines, result->model->bound);
    bool reasoned = info->reason && *info->reason;
    cx_columns_add(&lines, "method");
    cx_columns_add(&lines, "%s%s%s", info->method, reasoned ? ": " : "",
                   reasoned ? info->reason : "");
    cx_columns_end_row(&lines);
    cx_columns_add(&lines, "seed");
    cx_columns_add(&lines, "%" PRIu64, info->seed);
    cx_columns_end_row(&lines);
    cx_columns_add(&lines, "time");
    cx_columns_add(&lines, "%s wall, %s CPU, on %" PRIu64 " rank%s of %" PRIu64 " thread%s",
                   cx_phrase_seconds(info->wall_seconds).text,
                   cx_phrase_seconds(info->cpu_seconds).text, info->ranks,
                   info->ranks == 1 ? "" : "s", info->threads, info->threads == 1 ? "" : "s");
    cx_columns_end_row(&lines);
    add_options(&lines, result->tally);
    if (info->note && *info->note)
        add_line(&lines, "note", info->note);
    return cx_columns_print(&lines, err);
}

cx_status cx_print_verification(const cx_result *result, const cx_verification *checked,
                                const char *where, cx_error *err)
{
    putchar('\n');
    if (checked->count == 0) {
        cx_print_line("Verification%s: inconclusive, since too few samples are expected outside "
                      "one state or value",
                      where);
        return CX_OK;
    }
    cx_print_line("Verification%s against the exact law of %zu states: %s, p = %.3g", where,
                  checked->states, checked->failed ? "FAILED" : "passed", checked->p_value);
    cx_columns table = {.align = "lrrrl"};
    cx_columns_heading(&table, "test|chi-square|freedom|p");
    for (const cx_fit_test *test = checked->tests; test < checked->tests + checked->count; test++) {
        cx_columns_add(&table, "%s", test->name);
        cx_columns_add(&table, "%.1f", test->chi_square);
        cx_columns_add(&table, "%" PRIu64, test->freedom);
        cx_columns_add(&table, "%.3g", test->p_value);
        if (test->impossible > 0)
            cx_columns_add(&table, "%" PRIu64 " of probability 0", test->impossible);
        cx_columns_end_row(&table);
    }
    CX_TRY(cx_columns_print(&table, err));
    if (checked->failed && cx_tally_biased(result->tally))
        puts("  Censoring biases the samples that finish; raise max_steps.");
    else if (checked->failed)
        puts("  The law is that of the model's files as they are now; have they changed?");
    return CX_OK;
}
