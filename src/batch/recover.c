/* Where a run starts from. Rank 0 weighs the checkpoint and the result file, and tells the rest. */
#include "batch/run_state.h"

#include "batch/identity.h"
#include "batch/team.h"
#include "core/memory.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/random.h>
#include <unistd.h>

/* A drawn seed fits a double, so it survives JSON and R. */
enum { DRAWN_SEED_BITS = 52 };

static cx_status identify(cx_run *run, cx_error *err)
{
    const cx_job *job = run->job;
    if (!run->identities)
        run->identities = cx_alloc(job->point_count + 1, sizeof(char *), err);
    if (!run->identities)
        return CX_NO_MEMORY;
    run->salt = 0;
    for (size_t i = 0; i <= job->point_count; i++) {
        char **text = &run->identities[i];
        free(*text);
        *text = NULL;
        CX_TRY(i == 0 ? cx_identity_of_job(job, text, err)
                      : cx_identity_of_point(job, &job->points[i - 1], text, err));
        run->salt = cx_identity_checksum(*text, run->salt);
    }
    return CX_OK;
}

static cx_status set_stage(const cx_job *job, cx_point *point, uint64_t samples, cx_error *err)
{
    if (!point->precision.observable)
        return point->samples_given ? CX_OK : cx_job_set_samples(job, point, samples, err);
    point->end = CX_MIN(CX_MAX(samples, point->precision.first_stage), point->samples);
    return CX_OK;
}

/* What the job leaves open, it takes from the run that it continues. */
static cx_status inherit(cx_run *run, const cx_saved_run *saved, cx_error *err)
{
    cx_job *job = run->job;
    if (!job->seed_given)
        cx_job_set_seed(job, saved->seed);
    for (size_t i = 0; saved->point_count == job->point_count && i < job->point_count; i++)
        CX_TRY(set_stage(job, &job->points[i], saved->points[i].samples, err));
    return identify(run, err);
}

static cx_status compare(const cx_run *run, const cx_saved_run *saved, cx_error *err)
{
    const cx_job *job = run->job;
    cx_status status = cx_identity_compare(run->identities[0], "is", saved->identity, "was", err);
    for (size_t i = 0; status == CX_OK && i < job->point_count && i < saved->point_count; i++) {
        status = cx_identity_compare(run->identities[i + 1], "is", saved->points[i].identity, "was",
                                     err);
        if (status != CX_OK)
            cx_sweep_locate(&job->sweep, i, err);
    }
    if (status != CX_OK)
        return cx_fail_at(
            err, job->output, 0,
            "cannot resume, because the run has changed: %s; undo that, choose another "
            "--output, or start afresh with --force in place of --resume",
            err->message);
    return CX_OK;
}

static cx_status read_result(cx_run *run, cx_saved_run *out, cx_error *err)
{
    CX_TRY(cx_open_users_result(run->job->output, &run->earlier, err));
    const cx_results *results = cx_result_reader_contents(run->earlier);
    if (!results->info.complete)
        return cx_fail_at(err, run->job->output, 0, "it only describes an unfinished run");
    *out = (cx_saved_run){.identity = results->info.identity,
                          .seed = results->info.seed,
                          .seconds = results->info.wall_seconds,
                          .points = cx_alloc(results->count, sizeof *out->points, err),
                          .point_count = results->count};
    for (size_t i = 0; out->points && i < results->count; i++)
        out->points[i] =
            (cx_saved_point){results->items[i].info.identity, results->items[i].info.run_samples};
    return out->points ? CX_OK : CX_NO_MEMORY;
}

static cx_range range_of_result(const cx_results *results, size_t index)
{
    const cx_result *result = &results->items[index];
    uint64_t first = cx_position(index, result->info.first);
    return (cx_range){first, first + cx_tally_count(result->tally)};
}

/* The ledger of an extension includes the result's tallies; one that does not is out of date. */
static cx_status adopt_result(cx_run *run, cx_error *err)
{
    const cx_results *results = cx_result_reader_contents(run->earlier);
    bool included = true;
    for (size_t i = 0; i < results->count; i++) {
        cx_range range = range_of_result(results, i);
        included = included && cx_ranges_gap(&run->ledger.done, range.first) >= range.end;
        CX_TRY(cx_ranges_add(&run->stored, range, err));
    }
    if (included)
        return CX_OK;
    cx_ledger_free(&run->ledger);
    for (size_t i = 0; i < results->count; i++) {
        const cx_result *result = &results->items[i];
        cx_point *point = &run->job->points[i];
        if (cx_point_run_samples(point) < result->info.run_samples)
            CX_TRY(set_stage(run->job, point, result->info.run_samples, err));
        CX_TRY(cx_ledger_add_tally(&run->ledger, range_of_result(results, i), result->tally,
                                   result->info.cpu_seconds, err));
    }
    return CX_OK;
}

static cx_status check_not_shortened(const cx_run *run, cx_error *err)
{
    for (size_t i = 0; i < run->job->point_count; i++) {
        uint64_t end = run->job->points[i].end;
        cx_range beyond = {cx_position(i, end), cx_position(i, CX_MAX_SAMPLES)};
        if (cx_ranges_within(&run->ledger.done, beyond) > 0)
            return cx_fail_at(err, run->job->output, 0,
                              "cannot resume with %" PRIu64 " samples, because the run has gone "
                              "past that; ask for as many as before, or choose another --output",
                              end);
    }
    return CX_OK;
}

/* An identity does not fix the order of a map's keys, but rows hold observables by position. */
static cx_status check_columns(const cx_run *run, cx_error *err)
{
    for (size_t i = 0; i < run->ledger.count; i++) {
        const cx_stretch *saved = &run->ledger.stretches[i];
        const cx_model *model = run->job->points[cx_position_point(saved->held.first)].model;
        size_t count = CX_MIN(model->observable_count, cx_tally_observable_count(saved->tally));
        for (size_t k = 0; k < count; k++) {
            const char *was = cx_tally_observable(saved->tally, k)->name;
            if (strcmp(model->observables[k].name, was) != 0)
                return cx_fail_at(err, run->job->output, 0,
                                  "cannot resume, because '%s' is listed where '%s' was; put the "
                                  "observables in their old order",
                                  model->observables[k].name, was);
        }
    }
    return CX_OK;
}

static cx_status resume_from(cx_run *run, cx_saved_run *checkpoint, cx_saved_run *result,
                             cx_error *err)
{
    CX_TRY(cx_run_read_checkpoint(run, checkpoint, err));
    if (checkpoint->points) {
        CX_TRY(inherit(run, checkpoint, err));
        CX_TRY(compare(run, checkpoint, err));
        CX_TRY(cx_ledger_absorb(&run->ledger, &checkpoint->ledger, 0, err));
        run->replaces = checkpoint->replaces;
    }
    /* A result that --force is to replace is no part of the run, however alike the two are. */
    if (!run->replaces && access(run->job->output, F_OK) == 0) {
        CX_TRY(read_result(run, result, err));
        if (!checkpoint->points)
            CX_TRY(inherit(run, result, err));
        CX_TRY(compare(run, result, err));
        CX_TRY(adopt_result(run, err));
    }
    CX_TRY(check_columns(run, err));
    run->earlier_seconds = checkpoint->points ? checkpoint->seconds : result->seconds;
    return check_not_shortened(run, err);
}

static cx_status resume(cx_run *run, cx_error *err)
{
    cx_saved_run checkpoint = {0}, result = {0};
    cx_status status = resume_from(run, &checkpoint, &result, err);
    cx_saved_run_free(&checkpoint);
    cx_saved_run_free(&result);
    return status;
}

static cx_status start_afresh(cx_run *run, cx_error *err)
{
    const char *output = run->job->output;
    if (run->options->force) {
        cx_folder_clear(&run->folder, true);
        return CX_OK;
    }
    cx_part_name *names;
    size_t count;
    cx_status status = cx_folder_list(&run->folder, &names, &count, err);
    free(names);
    if (status == CX_OK && count > 0)
        return cx_fail_at(err, output, 0,
                          "an unfinished run of it exists in %s; give --resume to continue it, or "
                          "--force to start afresh",
                          cx_folder_path(&run->folder, "").text);
    return status == CX_OK ? cx_check_output(output, false, CX_OUTPUT_ADVICE, err) : status;
}

static cx_status draw_seed(cx_job *job, cx_error *err)
{
    uint64_t seed;
    if (getrandom(&seed, sizeof seed, 0) != sizeof seed)
        return cx_fail(err, CX_FAILED, "cannot draw a seed: %s; give --seed", strerror(errno));
    cx_job_set_seed(job, seed >> (64 - DRAWN_SEED_BITS));
    cx_note(err, "no seed was given, so the seed is %" PRIu64, job->seed);
    return CX_OK;
}

static bool is_finished(const cx_run *run)
{
    const cx_results *results = cx_result_reader_contents(run->earlier);
    for (size_t i = 0; i < results->count; i++) {
        const cx_point *point = &run->job->points[i];
        const cx_result *result = &results->items[i];
        uint64_t count = cx_tally_count(result->tally);
        if (count != point->end - point->first || result->info.confidence != point->confidence)
            return false;
        if (point->precision.observable && cx_point_judge(point, result->tally).samples != count)
            return false;
    }
    return true;
}

static cx_status decide(cx_run *run, cx_bytes *decision, cx_error *err)
{
    cx_job *job = run->job;
    CX_TRY(cx_folder_lock(&run->folder, err));
    cx_folder_clear(&run->folder, false);
    run->replaces = run->options->force;
    CX_TRY(run->options->resume ? resume(run, err) : start_afresh(run, err));
    if (!run->identities && !job->seed_given)
        CX_TRY(draw_seed(job, err));
    if (!run->identities)
        CX_TRY(identify(run, err));
    cx_bytes_put_u64(decision, run->earlier && is_finished(run));
    cx_bytes_put_u64(decision, job->seed);
    for (size_t i = 0; i < job->point_count; i++)
        cx_bytes_put_u64(decision, cx_point_run_samples(&job->points[i]));
    cx_ranges_save(&run->ledger.done, decision);
    cx_bytes_put_u64(decision, run->salt);
    return CX_OK;
}

static cx_status follow(cx_run *run, cx_reader *decision, bool *finished, cx_error *err)
{
    cx_job *job = run->job;
    *finished = cx_reader_get_u64(decision) != 0;
    uint64_t seed = cx_reader_get_u64(decision);
    if (!job->seed_given)
        cx_job_set_seed(job, seed);
    for (size_t i = 0; i < job->point_count; i++)
        CX_TRY(set_stage(job, &job->points[i], cx_reader_get_u64(decision), err));
    CX_TRY(cx_ranges_absorb(&run->tallied, decision, err));
    if (!run->identities)
        CX_TRY(identify(run, err));
    if (cx_reader_get_u64(decision) != run->salt)
        return cx_fail(err, CX_BAD_INPUT,
                       "the ranks do not see the same config, options and input files");
    return CX_OK;
}

cx_status cx_run_recover(cx_run *run, bool *finished, cx_error *err)
{
    cx_bytes decision = {0};
    cx_status status =
        cx_team_agree(cx_team_rank() == 0 ? decide(run, &decision, err) : CX_OK, err);
    if (status == CX_OK)
        status = cx_team_broadcast(&decision, err);
    cx_reader reader = {.data = decision.data, .left = decision.size};
    if (status == CX_OK)
        status = cx_team_agree(follow(run, &reader, finished, err), err);
    free(decision.data);
    return status != CX_OK || *finished ? status : cx_run_survey(run, err);
}
