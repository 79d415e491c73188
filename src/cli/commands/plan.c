#include "batch/forecast.h"
#include "cli/job_options.h"
#include "cli/report/parts.h"
#include "core/memory.h"
#include "formats/json.h"
#include "formats/shell.h"

#include <inttypes.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PILOT_SECONDS 2.0

/* What a rank may hold of rows before it writes them, and the size of the MPI library. */
#define ROW_BUFFER_BYTES 80e6
#define MPI_BYTES 30e6

/* Rank 0 writes the result in one piece, so a job must be long enough for it. This is at most a
 * quarter of the rate measured on a local disk. */
#define ASSEMBLY_BYTES_A_SECOND 1e8

/* The suggested request aims at an hour, and gives each core several blocks so that they even out.
 */
#define AIM_SECONDS 3600.0
#define MOST_SECONDS (12 * 3600.0)
enum { BLOCKS_A_CORE = 4, DEFAULT_NODE_CORES = 32, MOST_NODES = 128 };

typedef struct plan {
    cx_job job;
    cx_forecast *points;
    cx_forecast total;
    bool lower_bound; /* at some point no sample finished */
    double rank_bytes;
    uint64_t nodes, ranks, threads, minutes;
} plan;

static cx_status run_pilots(plan *p, double seconds, cx_error *err)
{
    cx_forecast *total = &p->total;
    p->rank_bytes = cx_resident_bytes() + MPI_BYTES;
    for (size_t k = 0; k < p->job.point_count; k++) {
        cx_forecast *point = &p->points[k];
        CX_TRY(
            cx_forecast_point(&p->job.points[k], seconds / (double)p->job.point_count, point, err));
        total->samples += point->samples;
        total->core_seconds += point->core_seconds;
        total->core_seconds_error = hypot(total->core_seconds_error, point->core_seconds_error);
        total->file_bytes += point->file_bytes;
        total->thread_bytes = fmax(total->thread_bytes, point->thread_bytes);
        total->block_seconds = fmax(total->block_seconds, point->block_seconds);
        p->lower_bound |= point->pilot_samples == 0;
    }
    return CX_OK;
}

/* `threads` is 0 unless the user chose it. */
static void suggest(plan *p, uint64_t node_cores, uint64_t threads)
{
    const cx_forecast *total = &p->total;
    double useful = total->core_seconds / (BLOCKS_A_CORE * total->block_seconds);
    double cores = fmin(fmin(ceil(total->core_seconds / AIM_SECONDS), floor(useful)),
                        (double)(MOST_NODES * node_cores));
    p->threads = threads > 0 ? threads : CX_MIN((uint64_t)fmax(cores, 1), node_cores);
    p->ranks = (uint64_t)ceil(fmax(cores, 1) / (double)p->threads);
    uint64_t ranks_a_node = CX_MAX(node_cores / p->threads, 1);
    p->nodes = (p->ranks + ranks_a_node - 1) / ranks_a_node;
    double seconds = total->core_seconds / (double)(p->ranks * p->threads) + total->block_seconds;
    double assembly = total->file_bytes / ASSEMBLY_BYTES_A_SECOND;
    p->minutes = 5 * (uint64_t)ceil((fmin(1.5 * seconds + 60, MOST_SECONDS) + assembly) / 300);
    p->rank_bytes +=
        (double)p->threads * total->thread_bytes + fmin(total->file_bytes, ROW_BUFFER_BYTES);
}

static uint64_t requested_megabytes(const plan *p)
{
    return 100 * (uint64_t)ceil(1.5 * p->rank_bytes / 1e8);
}

static cx_phrase phrase_bytes(double bytes)
{
    static const char *const units[] = {"kB", "MB", "GB", "TB", "PB"};
    size_t unit = 0;
    double amount = bytes / 1e3;
    while (amount >= 999.5 && unit + 1 < CX_COUNT(units)) {
        amount /= 1e3;
        unit++;
    }
    cx_phrase phrase;
    snprintf(phrase.text, sizeof phrase.text, "%.3g %s", amount, units[unit]);
    return phrase;
}

static cx_status print_pilots(const plan *p, cx_error *err)
{
    const cx_sweep *sweep = &p->job.sweep;
    cx_columns table = {.align = "lr"};
    for (size_t key = 0; key < sweep->key_count; key++)
        cx_columns_add(&table, "%s", sweep->keys[key]);
    cx_columns_heading(&table, "method|pilot samples|mean running time|time a sample|samples");
    for (size_t k = 0; k < p->job.point_count; k++) {
        const cx_forecast *point = &p->points[k];
        bool seen = point->pilot_samples > 0;
        for (size_t key = 0; key < sweep->key_count; key++)
            cx_columns_add(&table, "%s", sweep->values[k * sweep->key_count + key]);
        cx_columns_add(&table, "%s", cx_method_name(p->job.points[k].sampler->method));
        cx_columns_add(&table, "%" PRIu64, point->pilot_samples);
        cx_columns_add(&table, "%.4g %s", seen ? point->mean_running_time : (double)point->window,
                       seen ? p->job.points[k].model->time_unit : "was being tried");
        cx_columns_add(&table, "%s%s", seen ? "" : "over ",
                       cx_phrase_seconds(point->sample_seconds).text);
        cx_columns_add(&table, "%" PRIu64, point->samples);
        cx_columns_end_row(&table);
    }
    puts("Pilot, on one core of this machine");
    return cx_columns_print(&table, err);
}

static void print_command(const plan *p, const cx_args *args)
{
    fputs("  coalex submit ", stdout);
    cx_shell_write(stdout, args->operands[0]);
    for (size_t i = 0; i < args->option_count; i++) {
        const cx_given *option = &args->options[i];
        if (!strcmp(option->name, "pilot") || !strcmp(option->name, "cores") ||
            !strcmp(option->name, "threads"))
            continue;
        printf(" --%s%s", option->name, *option->value ? "=" : "");
        if (*option->value)
            cx_shell_write(stdout, option->value);
    }
    printf(" --nodes %" PRIu64 " --ranks %" PRIu64 " --threads %" PRIu64 " --time %" PRIu64
           ":%02" PRIu64 ":00 --memory %" PRIu64 "M\n",
           p->nodes, p->ranks, p->threads, p->minutes / 60, p->minutes % 60,
           requested_megabytes(p));
}

static cx_status print_text(const plan *p, const cx_args *args, cx_error *err)
{
    const cx_forecast *total = &p->total;
    CX_TRY(print_pilots(p, err));
    printf("\nForecast for %" PRIu64 " samples\n  core-hours  %s%.3g", total->samples,
           p->lower_bound ? "over " : "", total->core_seconds / 3600);
    if (!isnan(total->core_seconds_error))
        printf(" +/- %.2g", total->core_seconds_error / 3600);
    printf(" (%s on one core)\n", cx_phrase_seconds(total->core_seconds).text);
    printf("  memory      %s for a rank of %" PRIu64 " thread%s\n",
           phrase_bytes(p->rank_bytes).text, p->threads, p->threads == 1 ? "" : "s");
    printf("  file size   %s; checkpoints need up to as much again\n",
           phrase_bytes(total->file_bytes).text);
    if (p->lower_bound)
        return CX_OK;
    puts("\nSuggested request; the job requeues itself if it needs longer");
    print_command(p, args);
    return CX_OK;
}

static void print_json(const plan *p)
{
    cx_json json = {.stream = stdout};
    cx_json_begin_object(&json, NULL);
    cx_json_count(&json, "samples", p->total.samples);
    cx_json_number(&json, "core_hours", p->total.core_seconds / 3600);
    cx_json_number(&json, "core_hours_error", p->total.core_seconds_error / 3600);
    cx_json_bool(&json, "lower_bound", p->lower_bound);
    cx_json_number(&json, "memory_bytes", round(p->rank_bytes));
    cx_json_number(&json, "file_bytes", p->total.file_bytes);
    cx_json_begin_object(&json, "request");
    cx_json_count(&json, "nodes", p->nodes);
    cx_json_count(&json, "ranks", p->ranks);
    cx_json_count(&json, "threads", p->threads);
    cx_json_count(&json, "minutes", p->minutes);
    cx_json_count(&json, "memory_megabytes", requested_megabytes(p));
    cx_json_end_object(&json);
    cx_json_begin_array(&json, "points");
    for (size_t k = 0; k < p->job.point_count; k++) {
        const cx_forecast *point = &p->points[k];
        cx_json_begin_object(&json, NULL);
        cx_json_string(&json, "method", cx_method_name(p->job.points[k].sampler->method));
        cx_json_count(&json, "samples", point->samples);
        cx_json_count(&json, "pilot_samples", point->pilot_samples);
        cx_json_count(&json, "longest_window", point->window);
        cx_json_number(&json, "mean_running_time", point->mean_running_time);
        cx_json_number(&json, "seconds_per_sample", point->sample_seconds);
        cx_json_end_object(&json);
    }
    cx_json_end_array(&json);
    cx_json_end_object(&json);
}

static void warn_of_doubts(const plan *p, const cx_error *err)
{
    for (size_t k = 0; k < p->job.point_count; k++) {
        const cx_forecast *point = &p->points[k];
        if (point->pilot_samples == 0)
            cx_warn(
                err,
                "no sample coalesced in the pilot, which reached a window of %" PRIu64 " %s. "
                "The cost is a lower bound, and the run may be hopeless, as with frustrated or "
                "cold spins. Try a longer --pilot, or `couple` on smaller sizes to see the growth",
                point->window, p->job.points[k].model->time_unit);
        else if (point->censored > 0)
            cx_warn(err, "%" PRIu64 " of the pilot's %" PRIu64 " replicas hit max_steps",
                    point->censored, point->pilot_samples);
    }
    if (p->total.file_bytes / ASSEMBLY_BYTES_A_SECOND > AIM_SECONDS)
        cx_warn(err,
                "one rank writes the result of %s while all others wait, and the request allows "
                "time for that; --store summary or observables keeps less",
                phrase_bytes(p->total.file_bytes).text);
}

static cx_status make_plan(plan *p, const cx_args *args, cx_error *err)
{
    double seconds = PILOT_SECONDS;
    unsigned long long node_cores = DEFAULT_NODE_CORES, threads = 0;
    CX_TRY(cx_args_seconds(args, "pilot", &seconds, err));
    CX_TRY(cx_args_count(args, "cores", 1, 4096, &node_cores, err));
    CX_TRY(cx_args_count(args, "threads", 1, cx_args_flag(args, "cores") ? node_cores : 4096,
                         &threads, err));
    CX_TRY(
        cx_job_from_args(args, cx_args_flag(args, "couple") ? "couple" : "sample", &p->job, err));
    CX_TRY(cx_job_build(&p->job, err));
    p->points = cx_alloc(p->job.point_count, sizeof *p->points, err);
    if (!p->points)
        return CX_NO_MEMORY;
    CX_TRY(run_pilots(p, seconds, err));
    suggest(p, node_cores, threads);
    warn_of_doubts(p, err);
    if (!cx_args_flag(args, "json"))
        return print_text(p, args, err);
    print_json(p);
    return CX_OK;
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    plan p = {0};
    cx_status status = make_plan(&p, args, err);
    cx_job_free(&p.job);
    free(p.points);
    return cx_exit_of(status);
}

static const cx_option options[] = {
    {"pilot", "TIME", "how long to draw (default: 2s; up to three times that if a block is slow)"},
    {"cores", "N", "cores of one node of the cluster (default: 32)"},
    {"threads", "N", "threads of a rank in the request (default: one rank fills a node)"},
    {"couple", NULL, "forecast `couple` in place of `sample`"},
    CX_OPTIONS_JOB,
    CX_OPTION_JSON,
    {0},
};

const cx_command cx_command_plan = {
    .name = "plan",
    .summary = "forecast a run's core-hours, memory and file size",
    .operands = "INPUT",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Times a short pilot on one core, forecasts the whole run from it, and suggests\n"
        "a request for `submit`. It writes nothing.",
    .options = options,
    .examples = "coalex plan configs/ising.yaml --samples 1e9 --store summary\n"
                "coalex plan big.yaml --pilot 60s --cores 128\n",
    .run = run,
};
