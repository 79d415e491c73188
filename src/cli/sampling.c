#include "cli/sampling.h"

#include "batch/run.h"
#include "batch/team.h"
#include "core/memory.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { MAX_THREADS = 4096 };

const cx_option cx_sampling_options[] = {
    CX_OPTIONS_JOB,
    {"threads", "N", "threads of each rank (default: its share of the cores)"},
    {"resume", NULL, "continue or extend the run in the output, if there is one"},
    CX_OPTION_FORCE,
    {"walltime", "TIME", "save and stop after this long: seconds, 10m, or 1:30:00"},
    {"checkpoint", "INTERVAL", "time between checkpoints (default: from 2 s up to 5 min)"},
    {"shard", "K/N", "draw only part K of N, from 0, for coalex merge"},
    CX_OPTION_JSON,
    {0},
};

static cx_status read_options(const cx_args *args, cx_run_options *out, cx_error *err)
{
    *out = (cx_run_options){.resume = cx_args_flag(args, "resume"),
                            .force = cx_args_flag(args, "force"),
                            .quiet = cx_args_flag(args, "quiet")};
    if (out->resume && out->force)
        return cx_fail(err, CX_BAD_INPUT,
                       "--resume keeps earlier work and --force discards it; give one of them");
    unsigned long long threads = 0;
    CX_TRY(cx_args_count(args, "threads", 1, MAX_THREADS, &threads, err));
    out->threads = (int)threads;
    CX_TRY(cx_args_seconds(args, "walltime", &out->walltime, err));
    return cx_args_seconds(args, "checkpoint", &out->checkpoint, err);
}

/* The file of a benchmark is a by-product, so a default name that is taken gets a number. */
static cx_status find_free_name(cx_job *job, cx_error *err)
{
    int stem = (int)(strlen(job->output) - strlen(".h5"));
    for (unsigned number = 2; access(job->output, F_OK) == 0; number++) {
        char *next = cx_format(err, "%.*s-%u.h5", stem, job->output, number);
        if (!next)
            return CX_NO_MEMORY;
        free(job->output);
        job->output = next;
    }
    return CX_OK;
}

static cx_status read_job(const cx_args *args, cx_report_kind report, cx_job *job, cx_error *err)
{
    bool couple = report == CX_REPORT_RUNNING_TIME;
    CX_TRY(cx_job_from_args(args, couple ? "couple" : "sample", job, err));
    bool named = job->output_given || cx_args_flag(args, "resume") || cx_args_flag(args, "force");
    return couple && !named ? find_free_name(job, err) : CX_OK;
}

static cx_status run_and_report(const cx_args *args, cx_report_kind report, cx_job *job,
                                bool *censored, cx_error *err)
{
    cx_run_options options;
    cx_status status = read_options(args, &options, err);
    if (status == CX_OK)
        status = read_job(args, report, job, err);
    CX_TRY(cx_team_agree(status, err));
    CX_TRY(cx_run_job(job, &options, censored, err));
    if (cx_team_rank() > 0)
        return CX_OK;
    cx_report_options how = {.kind = report, .json = cx_args_flag(args, "json")};
    return cx_report_file(job->output, &how, err);
}

cx_exit cx_sampling_run(const cx_args *args, cx_report_kind report, cx_error *err)
{
    cx_job job = {0};
    bool censored = false;
    cx_status status = run_and_report(args, report, &job, &censored, err);
    cx_job_free(&job);
    return status == CX_OK && censored ? CX_EXIT_CENSORED : cx_exit_of(status);
}
