/* From a run's ledger and rows to a result file. */
#include "batch/run_state.h"

#include "batch/interrupt.h"
#include "batch/team.h"
#include "core/isa.h"
#include "core/memory.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

typedef struct assembly {
    cx_run *run;
    cx_result_writer *writer;
    cx_row_source *rows; /* NULL for the likeness of an unfinished run */
    cx_run_info whole;
} assembly;

/* The key goes last, so that the text is the same whether it was given or not. */
static cx_status set_last(cx_config *config, const char *key, const char *yaml, cx_error *err)
{
    cx_config_remove(config, key);
    return cx_config_set(config, key, yaml, "the run", err);
}

static cx_status set_count(cx_config *config, const char *key, uint64_t count, cx_error *err)
{
    char text[24];
    snprintf(text, sizeof text, "%" PRIu64, count);
    return set_last(config, key, text, err);
}

/* A config that repeats the point by itself. */
static cx_status resolved_config(const cx_point *point, char **out, cx_error *err)
{
    CX_TRY(set_count(point->config, "seed", point->seed, err));
    if (!point->precision.observable)
        CX_TRY(set_count(point->config, "samples", point->samples, err));
    CX_TRY(set_last(point->config, "store", cx_store_names[point->store], err));
    return cx_node_dump(cx_config_root(point->config), out, err);
}

static cx_status describe_whole(assembly *a, cx_error *err)
{
    const cx_run *run = a->run;
    const cx_job *job = run->job;
    cx_isa isa;
    CX_TRY(cx_isa_choose(&isa, err));
    a->whole = (cx_run_info){.command = job->command,
                             .identity = run->identities[0],
                             .isa = cx_isa_name(isa),
                             .complete = a->rows != NULL,
                             .seed = job->seed,
                             .shard_index = job->shard_index,
                             .shard_count = job->shard_count,
                             .ranks = (uint64_t)cx_team_size(),
                             .threads = (uint64_t)run->threads,
                             .wall_seconds = run->earlier_seconds + cx_clock(),
                             .method = cx_method_name(job->points->sampler->method),
                             .timing = cx_point_timing(job->points),
                             .store = job->points->store,
                             .confidence = job->points->confidence};
    for (const cx_point *point = job->points; point < job->points + job->point_count; point++) {
        a->whole.requested += point->end - point->first;
        a->whole.run_samples += cx_point_run_samples(point);
        if (point->sampler->method != job->points->sampler->method)
            a->whole.method = "several";
    }
    for (size_t i = 0; i < run->ledger.count; i++)
        a->whole.cpu_seconds += run->ledger.stretches[i].seconds;
    return CX_OK;
}

/* Points share the ranks, so each is given a share of the wall time by its threads' time. */
static cx_status end_point(const assembly *a, size_t index, const cx_tally *tally, double seconds,
                           cx_error *err)
{
    const cx_job *job = a->run->job;
    const cx_point *point = &job->points[index];
    char *config = NULL;
    CX_TRY(resolved_config(point, &config, err));
    cx_verdict verdict = {0};
    if (point->precision.observable && a->rows)
        verdict = cx_point_judge(point, tally);
    cx_run_info info = a->whole;
    info.config = config;
    info.identity = a->run->identities[index + 1];
    info.method = cx_method_name(point->sampler->method);
    info.reason = point->sampler->reason;
    info.timing = cx_point_timing(point);
    info.note = verdict.text;
    info.seed = point->seed;
    info.requested = point->end - point->first;
    info.run_samples = cx_point_run_samples(point);
    info.confidence = point->confidence;
    info.cpu_seconds = seconds;
    if (job->point_count > 1 && a->whole.cpu_seconds > 0)
        info.wall_seconds *= seconds / a->whole.cpu_seconds;
    cx_status status = cx_result_writer_end(a->writer, &info, tally, err);
    free(config);
    return status;
}

static cx_status write_point(const assembly *a, size_t index, cx_error *err)
{
    const cx_job *job = a->run->job;
    const cx_point *point = &job->points[index];
    const cx_stretch *prefix;
    CX_TRY(cx_ledger_prefix(&a->run->ledger, cx_position(index, point->first), &prefix, err));
    if (a->rows && (!prefix || cx_tally_count(prefix->tally) != point->end - point->first))
        return cx_fail(err, CX_FAILED, "the tally does not hold each replica once; this is a bug");
    char **values = job->sweep.key_count ? job->sweep.values + index * job->sweep.key_count : NULL;
    CX_TRY(cx_result_writer_begin(
        a->writer, point->model, a->rows ? point->store : CX_STORE_SUMMARY,
        point->sampler->only_observable, point->first, (const char *const *)values, err));
    if (a->rows)
        CX_TRY(cx_row_source_copy(a->rows, index, a->writer, err));
    if (prefix)
        return end_point(a, index, prefix->tally, prefix->seconds, err);
    cx_tally *empty;
    CX_TRY(cx_point_new_tally(point, &empty, err));
    cx_status status = end_point(a, index, empty, 0, err);
    cx_tally_free(empty);
    return status;
}

static cx_status commit(assembly *a, cx_error *err)
{
    const cx_job *job = a->run->job;
    char *config = NULL;
    if (job->sweep.key_count > 0) {
        CX_TRY(set_count(job->config, "seed", job->seed, err));
        CX_TRY(cx_node_dump(cx_config_root(job->config), &config, err));
    }
    a->whole.config = config;
    cx_status status = cx_result_writer_commit(a->writer, &a->whole, err);
    free(config);
    return status;
}

static cx_status write_file(assembly *a, const char *path, bool replace, cx_error *err)
{
    const cx_job *job = a->run->job;
    cx_status status = describe_whole(a, err);
    if (status == CX_OK)
        status = cx_result_writer_open(path, replace, (const char *const *)job->sweep.keys,
                                       job->sweep.key_count, &a->writer, err);
    for (size_t i = 0; status == CX_OK && i < job->point_count; i++)
        status = write_point(a, i, err);
    if (status == CX_OK)
        status = commit(a, err);
    cx_result_writer_free(a->writer);
    /* The input was accepted long ago, so this is a failure of the run. */
    return status == CX_BAD_INPUT ? CX_FAILED : status;
}

cx_status cx_run_write_result(cx_run *run, cx_error *err)
{
    assembly a = {.run = run};
    cx_status status = cx_row_source_open(run, &a.rows, err);
    if (status == CX_OK)
        status = write_file(&a, run->job->output, run->replaces || run->earlier, err);
    cx_row_source_free(a.rows);
    return status;
}

cx_status cx_run_write_prefix(cx_run *run, cx_error *err)
{
    assembly a = {.run = run};
    return write_file(&a, cx_folder_path(&run->folder, CX_PREFIX_FILE).text, true, err);
}
