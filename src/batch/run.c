#include "batch/run_state.h"

#include "batch/cores.h"
#include "batch/interrupt.h"
#include "batch/team.h"
#include "core/isa.h"
#include "core/memory.h"

#include <errno.h>
#include <inttypes.h>
#include <libgen.h>
#include <omp.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum { ROWS_KEPT_BETWEEN_STAGES = 8 << 20 }; /* bytes */

/* More unsaved work than this is saved before the result file is begun. */
static const double WORTH_SAVING_SECONDS = 30;

cx_status cx_check_output(const char *output, bool may_exist, const char *advice, cx_error *err)
{
    if (!*output)
        return cx_fail(err, CX_BAD_INPUT, "the name of the output is empty");
    struct stat about;
    bool exists = stat(output, &about) == 0;
    if (!exists && errno != ENOENT)
        return cx_fail_at(err, output, 0, "cannot write: %s", strerror(errno));
    if ((exists && !S_ISREG(about.st_mode)) || output[strlen(output) - 1] == '/' ||
        !strcmp(output, "-"))
        return cx_fail_at(err, output, 0, "cannot write: the output must be a plain file");
    if (exists && !may_exist)
        return cx_fail_at(err, output, 0, "the file exists; %s", advice);
    cx_path copy;
    snprintf(copy.text, sizeof copy.text, "%s", output);
    if (access(dirname(copy.text), W_OK | X_OK) != 0)
        return cx_fail_at(err, output, 0, "cannot write: %s", strerror(errno));
    return CX_OK;
}

cx_status cx_open_users_result(const char *path, cx_result_reader **out, cx_error *err)
{
    /* Probing forks, which MPI does not allow. */
    if (!cx_team_launched())
        CX_TRY(cx_result_probe(path, err));
    return cx_result_reader_open(path, out, err);
}

/* What is quick to check comes before the models, which may take long to build. */
static cx_status prepare(cx_run *run, cx_error *err)
{
    const cx_run_options *options = run->options;
    run->threads = cx_choose_threads(options->threads, err);
    omp_set_num_threads(run->threads);
    cx_isa isa;
    cx_status status = cx_isa_choose(&isa, err);
    if (status == CX_OK && cx_team_rank() == 0)
        status = cx_check_output(run->job->output, options->force || options->resume,
                                 CX_OUTPUT_ADVICE, err);
    CX_TRY(cx_team_agree(status, err));
    return cx_team_agree(cx_job_build(run->job, err), err);
}

static cx_status judge_points(cx_run *run, cx_bytes *ends, cx_error *err)
{
    for (size_t i = 0; i < run->job->point_count; i++) {
        const cx_point *point = &run->job->points[i];
        const cx_stretch *all;
        CX_TRY(cx_ledger_prefix(&run->ledger, cx_position(i, point->first), &all, err));
        bool staged = point->precision.observable && all;
        cx_verdict verdict = staged ? cx_point_judge(point, all->tally) : (cx_verdict){0};
        if (verdict.samples > point->end && run->job->point_count == 1)
            cx_note(err, "%s; going on to %" PRIu64 " samples", verdict.text, verdict.samples);
        cx_bytes_put_u64(ends, staged ? verdict.samples : point->end);
    }
    return CX_OK;
}

static cx_status begin_next_stage(cx_run *run, cx_reader *ends, bool *more, cx_error *err)
{
    for (size_t i = 0; i < run->job->point_count; i++) {
        cx_point *point = &run->job->points[i];
        cx_range done = {cx_position(i, point->first), cx_position(i, point->end)};
        uint64_t end = cx_reader_get_u64(ends);
        *more = *more || end > point->end;
        point->end = end;
        CX_TRY(cx_ranges_add(&run->tallied, done, err));
        CX_TRY(cx_ranges_add(&run->stored, done, err));
    }
    return CX_OK;
}

/* Sets *more if `precision` asks for another stage. */
static cx_status end_stage(cx_run *run, bool *more, cx_error *err)
{
    *more = false;
    CX_TRY(cx_run_gather(run, err));
    cx_bytes ends = {0};
    cx_status status =
        cx_team_agree(cx_team_rank() == 0 ? judge_points(run, &ends, err) : CX_OK, err);
    if (status == CX_OK)
        status = cx_team_broadcast(&ends, err);
    cx_reader reader = {.data = ends.data, .left = ends.size};
    if (status == CX_OK)
        status = cx_team_agree(begin_next_stage(run, &reader, more, err), err);
    free(ends.data);
    return status;
}

/* All ranks call it; those that give `own` write their rows to the open part. */
static cx_status write_out_rows(cx_run *run, bool own, cx_error *err)
{
    return cx_part_append(&run->open_rows, own ? &run->rows : &(cx_records){0}, err);
}

/* Rank 0 reads the other ranks' rows from the open part, and its own from memory. */
static cx_status finish(cx_run *run, cx_error *err)
{
    bool leads = cx_team_rank() == 0;
    bool save_first = cx_team_max(cx_clock() - run->saved_at > WORTH_SAVING_SECONDS);
    CX_TRY(save_first ? cx_run_checkpoint(run, err) : write_out_rows(run, !leads, err));
    cx_status status = cx_team_agree(leads ? cx_run_write_result(run, err) : CX_OK, err);
    /* There may be room for a checkpoint where there is none for the result. */
    if (status == CX_FAILED)
        cx_run_checkpoint(run, &(cx_error){0});
    return status;
}

static cx_status draw_and_write(cx_run *run, cx_error *err)
{
    run->began = run->saved_at = cx_clock();
    for (bool more = true; more;) {
        CX_TRY(cx_run_stage(run, err));
        CX_TRY(end_stage(run, &more, err));
        if (more)
            CX_TRY(write_out_rows(run, run->rows.bytes > ROWS_KEPT_BETWEEN_STAGES, err));
    }
    return finish(run, err);
}

/* The replicas that need not be drawn again, of `*total`. */
static uint64_t count_done(const cx_run *run, const cx_ranges *done, uint64_t *total)
{
    uint64_t count = *total = 0;
    for (size_t i = 0; i < run->job->point_count; i++) {
        const cx_point *point = &run->job->points[i];
        count += cx_ranges_within(
            done, (cx_range){cx_position(i, point->first), cx_position(i, point->end)});
        *total += point->end - point->first;
    }
    return count;
}

static void announce(const cx_run *run, bool finished, const cx_error *err)
{
    const cx_job *job = run->job;
    uint64_t total, done = count_done(run, &run->tallied, &total);
    if (finished)
        cx_note(err, "%s is already complete", job->output);
    else if (run->has_checkpoint || run->earlier)
        cx_note(err,
                "resuming %s with %" PRIu64 " of %" PRIu64 " samples done and %zu block%s begun",
                job->output, done, total, run->paused.count, run->paused.count == 1 ? "" : "s");
    else if (!job->output_given)
        cx_note(err, "no output was given, so the result goes to %s", job->output);
}

static cx_status stop_early(cx_run *run, cx_error *err)
{
    CX_TRY(cx_run_checkpoint(run, err));
    uint64_t total, done = count_done(run, &run->ledger.done, &total);
    bool named = run->job->output_given;
    bool late = run->options->walltime > 0 && cx_clock() >= run->options->walltime;
    return cx_fail(err, CX_STOPPED,
                   "stopped %s with %" PRIu64 " of %" PRIu64 " samples saved in %s; the same "
                   "command with --resume%s%s continues",
                   late ? "at the time limit" : "by a signal", done, total,
                   cx_folder_path(&run->folder, "").text, named ? "" : " and the output ",
                   named ? "" : run->job->output);
}

static bool has_censored(const cx_run *run)
{
    for (size_t i = 0; i < run->ledger.count; i++)
        if (cx_tally_censored(run->ledger.stretches[i].tally) > 0)
            return true;
    return false;
}

static void warn_of_imprecision(const cx_run *run, const cx_error *err)
{
    for (size_t i = 0; i < run->ledger.count; i++) {
        const cx_stretch *all = &run->ledger.stretches[i];
        size_t index = cx_position_point(all->held.first);
        const cx_point *point = &run->job->points[index];
        if (!point->precision.observable)
            continue;
        cx_verdict verdict = cx_point_judge(point, all->tally);
        cx_error where = {0};
        cx_sweep_locate(&run->job->sweep, index, &where);
        if (!verdict.met)
            cx_warn(err, "%s%s", verdict.text, where.message);
    }
}

static cx_status run_prepared(cx_run *run, cx_error *err)
{
    bool finished = false;
    CX_TRY(cx_run_recover(run, &finished, err));
    cx_interrupt_defer();
    announce(run, finished, err);
    cx_status status = finished ? CX_OK : draw_and_write(run, err);
    if (status == CX_STOPPED)
        status = stop_early(run, err);
    if (status == CX_FAILED && run->has_checkpoint)
        cx_error_append(err, "; --resume continues from the last checkpoint");
    if (status == CX_OK && !finished)
        warn_of_imprecision(run, err);
    if (status == CX_OK && cx_team_rank() == 0)
        cx_folder_clear(&run->folder, true);
    return status;
}

cx_status cx_run_job(cx_job *job, const cx_run_options *options, bool *censored, cx_error *err)
{
    cx_run run = {.job = job, .options = options, .folder = {.output = job->output}};
    cx_status status = prepare(&run, err);
    if (status == CX_OK)
        status = run_prepared(&run, err);
    *censored = has_censored(&run);
    cx_folder_unlock(&run.folder);
    cx_result_reader_free(run.earlier);
    cx_ledger_free(&run.ledger);
    cx_records_free(&run.rows);
    cx_records_free(&run.draws);
    cx_ranges_free(&run.tallied);
    cx_ranges_free(&run.stored);
    free(run.paused.items);
    cx_strings_free(run.identities, job->point_count + 1);
    return status;
}
