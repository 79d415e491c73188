#include "batch/forecast.h"

#include "core/clock.h"
#include "core/memory.h"
#include "stats/estimate.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

/* The file's attributes, estimates and histograms. */
#define FILE_OVERHEAD 6e4

/* Stopping a block in mid-draw would leave out slow replicas and flatter the forecast, so one that
 * has begun gets this many times the pilot's time, and what it used counts even if that runs out.
 */
#define GRACE 3

typedef struct pilot {
    const cx_point *point;
    cx_workspace *workspace;
    cx_tally *tally;
    cx_rows rows;
    double deadline;
    uint64_t window;
    double blocks, seconds, squares; /* of the blocks that finished */
    double steps;
} pilot;

double cx_resident_bytes(void)
{
    char line[128] = "", *second = line;
    FILE *file = fopen("/proc/self/statm", "r");
    if (file && fgets(line, sizeof line, file))
        strtod(line, &second);
    if (file)
        fclose(file);
    return strtod(second, NULL) * (double)sysconf(_SC_PAGESIZE);
}

static bool out_of_time(void *context, uint64_t window)
{
    pilot *p = context;
    p->window = CX_MAX(p->window, window);
    return cx_clock_seconds() > p->deadline;
}

static cx_status open_pilot(pilot *p, cx_error *err)
{
    const cx_sampler *sampler = p->point->sampler;
    size_t block = sampler->block_size;
    cx_draws *draws = &p->rows.draws;
    p->rows.count = block;
    draws->states = cx_alloc(block, cx_model_state_bytes(sampler->model), err);
    draws->running_time = cx_alloc(block, sizeof *draws->running_time, err);
    draws->total_steps = cx_alloc(block, sizeof *draws->total_steps, err);
    draws->censored = cx_alloc(block, sizeof *draws->censored, err);
    p->rows.values = cx_alloc(block * sampler->model->observable_count, sizeof(double), err);
    if (!draws->states || !draws->running_time || !draws->total_steps || !draws->censored ||
        !p->rows.values)
        return CX_NO_MEMORY;
    CX_TRY(cx_point_new_tally(p->point, &p->tally, err));
    return sampler->ops->workspace_new(sampler, &p->workspace, err);
}

static void close_pilot(pilot *p)
{
    if (p->workspace)
        p->point->sampler->ops->workspace_free(p->workspace);
    if (p->tally)
        cx_tally_free(p->tally);
    free(p->rows.draws.states);
    free(p->rows.draws.running_time);
    free(p->rows.draws.total_steps);
    free(p->rows.draws.censored);
    free(p->rows.values);
}

/* Does for one block all that a run does, but for writing it. */
static cx_status draw_block(pilot *p, cx_error *err)
{
    const cx_sampler *sampler = p->point->sampler;
    cx_rows *rows = &p->rows;
    double start = cx_clock_seconds();
    cx_request request = {~p->point->seed, rows->first, rows->count, 1, out_of_time, p};
    CX_TRY(sampler->ops->draw(p->workspace, &request, &rows->draws, err));
    CX_TRY(cx_model_observe(sampler->model, rows->draws.states, rows->count, rows->values, err));
    CX_TRY(cx_tally_add(p->tally, rows, err));
    double seconds = cx_clock_seconds() - start;
    p->blocks++;
    p->seconds += seconds;
    p->squares += seconds * seconds;
    for (size_t i = 0; i < rows->count; i++) {
        p->steps += (double)rows->draws.running_time[i];
        p->window = CX_MAX(p->window, rows->draws.running_time[i]);
    }
    rows->first += rows->count;
    return CX_OK;
}

static double row_bytes(const cx_point *point)
{
    if (point->store == CX_STORE_SUMMARY)
        return 0;
    bool whole = point->sampler->only_observable < 0;
    size_t numbers = 2 + (whole ? point->model->observable_count : 1);
    size_t state =
        whole && point->store == CX_STORE_STATES ? cx_model_state_bytes(point->model) : 0;
    return (double)(8 * numbers + state);
}

/* A half-width falls as the square root of the samples. */
static uint64_t samples_for_precision(const cx_point *point, const cx_tally *tally)
{
    const cx_precision *precision = &point->precision;
    cx_estimate estimate;
    cx_error unused = {0};
    if (cx_estimate_named(tally, precision->observable->text, point->confidence, &estimate,
                          &unused))
        return point->samples;
    double goal = precision->half_width * (precision->relative ? fabs(estimate.mean) : 1);
    double excess = cx_estimate_half_width(&estimate) / goal;
    double needed = ceil((double)cx_tally_count(tally) * excess * excess);
    if (!(needed < (double)point->samples))
        return point->samples;
    return CX_MIN(CX_MAX((uint64_t)needed, precision->first_stage), point->samples);
}

static void conclude(const pilot *p, double seconds, cx_forecast *out)
{
    const cx_point *point = p->point;
    out->samples = point->precision.observable ? point->samples : point->end - point->first;
    out->pilot_samples = cx_tally_count(p->tally);
    if (point->precision.observable && out->pilot_samples > 0)
        out->samples = samples_for_precision(point, p->tally);
    out->censored = cx_tally_censored(p->tally);
    out->window = p->window;
    out->mean_running_time = p->blocks > 0 ? p->steps / (double)out->pilot_samples : NAN;
    out->block_seconds = seconds / CX_MAX(p->blocks, 1);
    out->sample_seconds = out->block_seconds / (double)p->rows.count;
    double blocks = (double)out->samples / (double)p->rows.count;
    double variance =
        p->blocks < 2 ? NAN
                      : fmax(p->squares - p->seconds * p->seconds / p->blocks, 0) / (p->blocks - 1);
    out->core_seconds = blocks * out->block_seconds;
    out->core_seconds_error = blocks * sqrt(variance / p->blocks);
    out->file_bytes = FILE_OVERHEAD + (double)out->samples * row_bytes(point);
}

cx_status cx_forecast_point(const cx_point *point, double seconds, cx_forecast *out, cx_error *err)
{
    double resident = cx_resident_bytes();
    pilot p = {.point = point};
    cx_status status = open_pilot(&p, err);
    double start = cx_clock_seconds();
    p.deadline = start + GRACE * seconds;
    while (status == CX_OK && (p.blocks == 0 || cx_clock_seconds() < start + seconds))
        status = draw_block(&p, err);
    if (status == CX_OK || status == CX_STOPPED) {
        conclude(&p, cx_clock_seconds() - start, out);
        out->thread_bytes = fmax(cx_resident_bytes() - resident, 0);
        status = CX_OK;
    }
    close_pilot(&p);
    return status;
}
