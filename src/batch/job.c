#include "batch/job.h"

#include "batch/ranges.h"
#include "core/memory.h"
#include "core/pcg.h"
#include "formats/model_config.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

static const char *const top_level_keys[] = {"model",         "samples", "seed",       "store",
                                             "output",        "sweep",   "confidence", "precision",
                                             CX_SAMPLER_KEYS, NULL};

static bool is_couple(const cx_job *job)
{
    return strcmp(job->command, "couple") == 0;
}

/* Not even --force may put the result in place of what it is made from. */
static cx_status check_not_input(const char *output, const char *input, cx_error *err)
{
    struct stat written, read;
    if (stat(output, &written) == 0 && stat(input, &read) == 0 && written.st_dev == read.st_dev &&
        written.st_ino == read.st_ino)
        return cx_fail_at(err, output, 0, "it is an input of the run; choose another --output");
    return CX_OK;
}

static cx_status read_output(cx_job *job, const char *input, cx_error *err)
{
    const char *given = NULL;
    CX_TRY(cx_node_output_path(cx_node_get(cx_config_root(job->config), "output"), &given, err));
    job->output_given = given != NULL;
    if (given) {
        job->output = cx_format(err, "%s", given);
    } else {
        const char *slash = strrchr(input, '/'), *name = slash ? slash + 1 : input;
        const char *dot = strrchr(name, '.');
        int stem = dot && dot != name ? (int)(dot - name) : (int)strlen(name);
        const char *kind = is_couple(job) ? "-couple" : "";
        job->output = job->shard_count > 1 ? cx_format(err, "%.*s%s-shard%" PRIu64 ".h5", stem,
                                                       name, kind, job->shard_index)
                                           : cx_format(err, "%.*s%s.h5", stem, name, kind);
    }
    cx_config_remove(job->config, "output");
    return job->output ? check_not_input(job->output, input, err) : CX_NO_MEMORY;
}

cx_status cx_job_read(cx_job *job, const char *input, cx_error *err)
{
    const cx_node *root = cx_config_root(job->config);
    CX_TRY(cx_node_allow(root, top_level_keys, err));
    const cx_node *seed = cx_node_get(root, "seed");
    job->seed_given = seed != NULL;
    CX_TRY(cx_node_count(seed, 0, UINT64_MAX, &job->seed, err));
    CX_TRY(read_output(job, input, err));
    CX_TRY(cx_sweep_read(root, top_level_keys, &job->sweep, err));
    if (is_couple(job) && !cx_node_get(root, "timing"))
        CX_TRY(cx_config_set_text(job->config, "timing", "exact", "couple", err));
    return CX_OK;
}

static cx_status read_keys(const cx_job *job, cx_point *point, cx_error *err)
{
    const cx_node *root = cx_config_root(point->config);
    CX_TRY(cx_node_allow(root, top_level_keys, err));
    CX_TRY(cx_precision_read(cx_node_get(root, "precision"), &point->precision, err));
    const cx_node *samples = cx_node_get(root, "samples");
    point->samples_given = samples != NULL;
    point->samples = point->precision.observable ? CX_MAX_SAMPLES : CX_DEFAULT_SAMPLES;
    CX_TRY(cx_node_count(samples, 1, CX_MAX_SAMPLES, &point->samples, err));
    CX_TRY(cx_node_count(cx_node_get(root, "seed"), 0, UINT64_MAX, &point->written_seed, err));
    point->confidence = CX_DEFAULT_CONFIDENCE;
    CX_TRY(
        cx_node_number(cx_node_get(root, "confidence"), 0.5, 1 - 1e-12, &point->confidence, err));
    int store = is_couple(job) ? CX_STORE_OBSERVABLES : CX_STORE_STATES;
    CX_TRY(cx_node_choice(cx_node_get(root, "store"), cx_store_names, &store, err));
    point->store = (cx_store)store;
    return CX_OK;
}

/* Shards differ in size by at most one replica, or one antithetic pair. */
cx_status cx_job_set_samples(const cx_job *job, cx_point *point, uint64_t samples, cx_error *err)
{
    point->samples = samples;
    const cx_node *root = cx_config_root(point->config);
    uint64_t unit = point->sampler->antithetic ? 2 : 1, units = point->samples / unit;
    if (point->samples_given && samples % unit != 0)
        return cx_node_fail(cx_node_get(root, "samples"), err,
                            "antithetic samples come in pairs, but %" PRIu64 " is odd",
                            point->samples);
    if (job->shard_count > 1 && point->precision.observable)
        return cx_node_fail(cx_node_get(root, "precision"), err,
                            "a shard cannot tell when the whole run is precise enough; use ranks, "
                            "or a fixed number of samples");
    if (job->shard_count > units)
        return cx_fail(err, CX_BAD_INPUT,
                       "--shard: %" PRIu64 " samples do not fill %" PRIu64 " shards",
                       point->samples, job->shard_count);
    point->first = unit * (uint64_t)((cx_u128)units * job->shard_index / job->shard_count);
    point->end = unit * (uint64_t)((cx_u128)units * (job->shard_index + 1) / job->shard_count);
    if (point->precision.observable)
        point->end = CX_MIN(point->precision.first_stage, point->samples);
    return CX_OK;
}

static cx_status check_precision(const cx_point *point, cx_error *err)
{
    if (!point->precision.observable)
        return CX_OK;
    cx_tally *empty = NULL;
    CX_TRY(cx_point_new_tally(point, &empty, err));
    cx_status status = cx_precision_check(&point->precision, empty, err);
    cx_tally_free(empty);
    return status;
}

static cx_status build_point(const cx_job *job, size_t index, cx_error *err)
{
    cx_point *point = &job->points[index];
    CX_TRY(cx_config_copy(job->config, &point->config, err));
    cx_config_remove(point->config, "sweep");
    CX_TRY(cx_sweep_apply(&job->sweep, index, point->config, err));
    CX_TRY(read_keys(job, point, err));
    CX_TRY(cx_model_from_config(point->config, &point->model, err));
    CX_TRY(cx_sampler_from_config(point->config, point->model, &point->sampler, err));
    if (point->sampler->only_observable >= 0 && point->store == CX_STORE_STATES) {
        cx_note(err, "under stop_on states are not exact, so only that observable is stored");
        point->store = CX_STORE_OBSERVABLES;
    }
    for (size_t k = 0; k < cx_config_input_count(point->config); k++)
        CX_TRY(check_not_input(job->output, cx_config_input(point->config, k), err));
    CX_TRY(check_precision(point, err));
    return cx_job_set_samples(job, point, point->samples, err);
}

/* The seeds of a sweep's points are distinct, and stay below 2^53 so that any tool reads them. */
static void seed_points(cx_job *job)
{
    for (size_t i = 0; i < job->point_count; i++) {
        cx_point *point = &job->points[i];
        uint64_t own =
            cx_node_get(cx_config_root(point->config), "seed") ? point->written_seed : job->seed;
        point->seed = job->sweep.key_count ? (cx_key_of_seed(own).a >> 12) + i : own;
    }
}

cx_status cx_job_build(cx_job *job, cx_error *err)
{
    job->points = cx_alloc(job->sweep.point_count, sizeof *job->points, err);
    if (!job->points)
        return CX_NO_MEMORY;
    job->point_count = job->sweep.point_count;
    for (size_t i = 0; i < job->point_count; i++) {
        cx_status status = build_point(job, i, err);
        if (status != CX_OK) {
            cx_sweep_locate(&job->sweep, i, err);
            return status;
        }
    }
    if (job->seed_given)
        seed_points(job);
    return CX_OK;
}

void cx_job_set_seed(cx_job *job, uint64_t seed)
{
    job->seed = seed;
    seed_points(job);
}

void cx_job_free(cx_job *job)
{
    for (size_t i = 0; i < job->point_count; i++) {
        cx_sampler_free(job->points[i].sampler);
        cx_model_free(job->points[i].model);
        cx_config_free(job->points[i].config);
    }
    free(job->points);
    free(job->output);
    cx_sweep_free(&job->sweep);
    cx_config_free(job->config);
    *job = (cx_job){0};
}

const char *cx_point_timing(const cx_point *point)
{
    return point->sampler->timing == CX_TIMING_EXACT ? "exact" : "window";
}

uint64_t cx_point_run_samples(const cx_point *point)
{
    return point->precision.observable ? point->end : point->samples;
}

cx_verdict cx_point_judge(const cx_point *point, const cx_tally *tally)
{
    return cx_precision_judge(&point->precision, tally, point->confidence, point->samples);
}

cx_status cx_point_new_tally(const cx_point *point, cx_tally **out, cx_error *err)
{
    const cx_sampler *sampler = point->sampler;
    cx_tally_options options = {.antithetic = sampler->antithetic,
                                .interruptible = sampler->interruptible,
                                .only_observable = sampler->only_observable,
                                .max_steps = sampler->max_steps};
    return cx_tally_new(point->model, &options, out, err);
}
