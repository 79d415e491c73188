#include "cli/report/parts.h"

#include "core/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <string.h>

enum { MOST_BARS = 18, BAR_LENGTH = 40 };

/* The bin after the one that holds the 99.5% quantile: the rest make one bar. */
static size_t end_of_bulk(const cx_histogram *histogram, uint64_t finished)
{
    size_t end = 0;
    for (uint64_t seen = 0; end < histogram->count && seen < finished - finished / 200; end++)
        seen += histogram->bins[end].count;
    return end;
}

/* A bar for each bin that holds anything, if those are few, as windows are. Otherwise bars of equal
 * width. Returns how many. */
static size_t make_bars(const cx_histogram *histogram, uint64_t finished, cx_bin bars[MOST_BARS])
{
    size_t used = 0, count = 0;
    for (size_t b = 0; b < histogram->count; b++)
        if (histogram->bins[b].count > 0 && used++ < MOST_BARS)
            bars[count++] = histogram->bins[b];
    if (used <= MOST_BARS)
        return count;
    size_t width = (end_of_bulk(histogram, finished) + MOST_BARS - 2) / (MOST_BARS - 1);
    count = 0;
    for (size_t b = 0; b < histogram->count; b++) {
        if (b % CX_MAX(width, 1) == 0 && count < MOST_BARS)
            bars[count++] = (cx_bin){.min = ceil(cx_histogram_edge(histogram, b))};
        bars[count - 1].count += histogram->bins[b].count;
        bars[count - 1].max = floor(cx_histogram_edge(histogram, b + 1));
    }
    bars[0].min = histogram->bins[0].min;
    bars[count - 1].max = histogram->bins[histogram->count - 1].max;
    return count;
}

static void add_bar(cx_columns *table, uint64_t count, uint64_t tallest, uint64_t total)
{
    char bar[BAR_LENGTH + 1] = "";
    size_t length = (size_t)lround((double)count / (double)tallest * BAR_LENGTH);
    memset(bar, length > 0 ? '#' : '.', count > 0 ? CX_MAX(length, 1) : 0);
    cx_columns_add(table, "%" PRIu64, count);
    cx_columns_add(table, "%.1f%%", 100 * (double)count / (double)total);
    cx_columns_add(table, "%s", bar);
    cx_columns_end_row(table);
}

static cx_status print_histogram(const cx_tally *tally, const char *unit, cx_error *err)
{
    uint64_t total = cx_tally_count(tally), censored = cx_tally_censored(tally), tallest = censored;
    cx_bin bars[MOST_BARS];
    size_t count = make_bars(cx_tally_histogram(tally, -1), total - censored, bars);
    for (size_t b = 0; b < count; b++)
        tallest = CX_MAX(tallest, bars[b].count);
    cx_columns table = {.align = "rrrl"};
    cx_columns_add(&table, "%s", unit);
    cx_columns_heading(&table, "samples");
    for (size_t b = 0; b < count; b++) {
        if (bars[b].min < bars[b].max)
            cx_columns_add(&table, "%.0f-%.0f", bars[b].min, bars[b].max);
        else
            cx_columns_add(&table, "%.0f", bars[b].min);
        add_bar(&table, bars[b].count, tallest, total);
    }
    if (censored > 0) {
        cx_columns_add(&table, "over %" PRIu64, cx_tally_options_of(tally)->max_steps);
        add_bar(&table, censored, tallest, total);
    }
    putchar('\n');
    return cx_columns_print(&table, err);
}

static void add_quantiles(cx_columns *lines, const cx_tally *tally, const cx_estimate *time,
                          bool in_full)
{
    cx_error text = {0};
    uint64_t limit = cx_tally_options_of(tally)->max_steps;
    for (size_t q = 0; q < CX_QUANTILE_COUNT; q++) {
        double percent = 100 * cx_quantile_levels[q];
        bool main = percent == 50 || percent == 90 || percent == 99;
        if (!in_full && !main)
            continue;
        if (isnan(time->quantiles[q])) {
            cx_error_append(&text, "%g%% over %" PRIu64 ", ", percent, limit);
            break;
        }
        cx_error_append(&text, "%g%% %.0f, ", percent, time->quantiles[q]);
    }
    if (!time->biased)
        cx_error_append(&text, "max %.0f, ", time->max);
    cx_columns_add(lines, "quantiles");
    cx_columns_add(lines, "%.*s", (int)strlen(text.message) - 2, text.message);
    cx_columns_end_row(lines);
}

static cx_status print_figures(const cx_result *result, const cx_time_facts *facts, bool in_full,
                               cx_error *err)
{
    const cx_estimate *time = &facts->time;
    cx_columns lines = {.align = "l"};
    cx_columns_add(&lines, "mean");
    cx_columns_add(&lines, "%s, %.10g%% interval %s", cx_phrase_mean(time).text,
                   100 * time->confidence, cx_phrase_interval(time->ci_low, time->ci_high).text);
    cx_columns_end_row(&lines);
    if (in_full && !isnan(time->variance)) {
        double deviation = sqrt(time->variance);
        cx_columns_add(&lines, "deviation");
        cx_columns_add(&lines, "%s", cx_phrase_number(deviation, deviation / 10).text);
        cx_columns_end_row(&lines);
    }
    add_quantiles(&lines, result->tally, time, in_full);
    cx_columns_add(&lines, "a sample");
    cx_columns_add(&lines, "%s %s in all, %s wall, %s CPU",
                   cx_phrase_number(facts->steps_per_sample, facts->steps_per_sample / 10).text,
                   result->model->time_unit, cx_phrase_seconds(facts->seconds_per_sample).text,
                   cx_phrase_seconds(facts->cpu_seconds_per_sample).text);
    cx_columns_end_row(&lines);
    return cx_columns_print(&lines, err);
}

static cx_status print_tail(const cx_time_facts *facts, cx_error *err)
{
    puts("\nTail of the running time T");
    cx_columns table = {.align = "rrl"};
    cx_columns_heading(&table, "t|P(T > t)|interval");
    for (size_t k = 0; k < facts->tail_count; k++) {
        cx_probability beyond = facts->tail[k].beyond;
        cx_columns_add(&table, "%.0f", facts->tail[k].time);
        cx_columns_add(&table, "%s",
                       cx_phrase_number(beyond.value, (beyond.ci_high - beyond.ci_low) / 2).text);
        cx_columns_add(&table, "%s", cx_phrase_interval(beyond.ci_low, beyond.ci_high).text);
        cx_columns_end_row(&table);
    }
    return cx_columns_print(&table, err);
}

static cx_status print_mixing(const cx_time_facts *facts, const char *unit, cx_error *err)
{
    const cx_mixing *mixing = &facts->mixing;
    if (!mixing->distance) {
        printf("\nNo bound on the mixing time follows: %s.\n", mixing->about);
        return CX_OK;
    }
    printf("\nMixing time in %s %s, with %.10g%% confidence\n", mixing->distance, mixing->about,
           100 * facts->time.confidence);
    cx_columns table = {.align = "rl"};
    cx_columns_heading(&table, "distance|mixing time");
    for (size_t k = 0; k < CX_MIXING_LEVELS; k++) {
        cx_columns_add(&table, "%g", mixing->levels[k]);
        if (isnan(mixing->times[k]))
            cx_columns_add(&table, "not shown: it takes more samples%s",
                           facts->time.biased ? " or a greater max_steps" : "");
        else
            cx_columns_add(&table, "at most %.0f %s", mixing->times[k], unit);
        cx_columns_end_row(&table);
    }
    return cx_columns_print(&table, err);
}

cx_status cx_print_running_time(const cx_result *result, double confidence, bool in_full,
                                cx_error *err)
{
    cx_time_facts facts = cx_time_facts_of(result, confidence);
    const char *unit = result->model->time_unit;
    bool exact = result->info.timing && strcmp(result->info.timing, "exact") == 0;
    putchar('\n');
    cx_print_line("Running time in %s (%s%s)", unit, exact ? "exact" : "the window that succeeded",
                  facts.restarted ? ", of the last restart" : "");
    CX_TRY(print_figures(result, &facts, in_full, err));
    CX_TRY(print_histogram(result->tally, unit, err));
    if (facts.doubled)
        puts("  Windows double from a first guess; `timing: exact` or `coalex couple` gives the "
             "least ones.");
    if (!in_full)
        return CX_OK;
    CX_TRY(print_tail(&facts, err));
    return print_mixing(&facts, unit, err);
}
