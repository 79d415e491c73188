#include "batch/progress.h"

#include "batch/interrupt.h"
#include "batch/ranges.h"
#include "core/memory.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum { BAR_WIDTH = 16, DEFAULT_COLUMNS = 100 };

/* In seconds. */
static const double FIRST_BAR = 0.25, BAR_INTERVAL = 0.1;
static const double FIRST_LINE = 1, LONGEST_LINE_INTERVAL = 600, LINE_INTERVAL_SHARE = 0.25;
static const double STALLED = 0.9, STALLED_FOR_LONG = 4;

typedef struct words {
    char text[32];
} words;

static words duration(double seconds)
{
    words out;
    if (seconds < 90)
        snprintf(out.text, sizeof out.text, "%.0f s", seconds);
    else if (seconds < 90 * 60)
        snprintf(out.text, sizeof out.text, "%.0f min", seconds / 60);
    else if (seconds < 48 * 3600)
        snprintf(out.text, sizeof out.text, "%.1f h", seconds / 3600);
    else
        snprintf(out.text, sizeof out.text, "%.3g days", seconds / 86400);
    return out;
}

cx_progress cx_progress_start(const cx_job *job, uint64_t missing, bool enabled)
{
    double now = cx_clock();
    cx_progress progress = {.job = job,
                            .enabled = enabled,
                            .terminal = isatty(STDERR_FILENO),
                            .missing = missing,
                            .began = now,
                            .last_finish = now};
    progress.next = now + (progress.terminal ? FIRST_BAR : FIRST_LINE);
    for (size_t i = 0; i < job->point_count; i++)
        progress.total += job->points[i].end - job->points[i].first;
    return progress;
}

void cx_progress_end(cx_progress *progress)
{
    if (progress->on_screen)
        fputs("\r\033[K", stderr);
    progress->on_screen = false;
}

static const char *advice_for(const cx_sampler *sampler)
{
    if (sampler->interruptible)
        return "try another --method or `start`, a smaller model, or max_steps with `restart: "
               "true`";
    const cx_model *model = sampler->model;
    if (model->candidates[0] == CX_METHOD_CFTP_CLUSTER && sampler->method != CX_METHOD_CFTP_CLUSTER)
        return "try --method cftp-cluster, a smaller beta or lattice, or max_steps to cap the "
               "window";
    if (model->sites > 0 || sampler->hopeless)
        return "try weaker interactions, fewer sites, or max_steps to cap the window";
    return "try another --method, a smaller model (`coalex couple --sweep` shows how the time "
           "grows), or max_steps to cap the window";
}

/* The point at which the earliest unfinished replica lies. */
static size_t point_at(const cx_progress *progress, uint64_t earliest)
{
    return CX_MIN(cx_position_point(earliest), progress->job->point_count - 1);
}

/* A trial's verdict stands until the point's first replica proves it wrong. */
static bool looks_hopeless(const cx_progress *progress, uint64_t earliest)
{
    const cx_point *point = &progress->job->points[point_at(progress, earliest)];
    return point->sampler->hopeless && cx_position_replica(earliest) <= point->first;
}

/* The line is built in an error's message, which takes formatted text safely. */
static void describe(const cx_progress *progress, uint64_t window, uint64_t earliest,
                     cx_error *line)
{
    size_t point = point_at(progress, earliest);
    double now = cx_clock(), stalled = now - progress->last_finish;
    double rate = (double)progress->drawn / (now - progress->began);
    uint64_t left = progress->missing - progress->drawn, done = progress->total - left;
    cx_error_append(line, "%3.0f%%  %" PRIu64 " of %" PRIu64 " samples",
                    floor(100 * (double)done / (double)progress->total), done, progress->total);
    if (progress->job->point_count > 1)
        cx_error_append(line, ", point %zu of %zu", point + 1, progress->job->point_count);
    if (progress->drawn > 0)
        cx_error_append(line, ", %.3g/s", rate);
    if (progress->drawn > 0 && (stalled < STALLED || window == 0))
        cx_error_append(line, ", %s left", duration((double)left / rate).text);
    else if (window > 0)
        cx_error_append(line, ", %snone coalesced for %s, window %" PRIu64 " %s",
                        looks_hopeless(progress, earliest) ? "looks hopeless: " : "",
                        duration(stalled).text, window,
                        progress->job->points[point].model->time_unit);
}

static void draw_bar(cx_progress *progress, const char *text)
{
    struct winsize screen;
    int columns = ioctl(STDERR_FILENO, TIOCGWINSZ, &screen) == 0 && screen.ws_col > 0
                      ? screen.ws_col
                      : DEFAULT_COLUMNS;
    double share = 1 - (double)(progress->missing - progress->drawn) / (double)progress->total;
    char bar[BAR_WIDTH + 1] = "";
    for (int k = 0; k < BAR_WIDTH; k++)
        bar[k] = k + 1 <= share * BAR_WIDTH ? '#' : '.';
    fprintf(stderr, "\r[%s] %.*s\033[K", bar, CX_MAX(columns - BAR_WIDTH - 4, 0), text);
    progress->on_screen = true;
}

/* Blocks that take long but have been seen to finish need no advice. */
static bool needs_advice(const cx_progress *progress, uint64_t window)
{
    double stalled = cx_clock() - progress->last_finish;
    return !progress->advised && window > 2 * progress->window_at_last &&
           stalled > fmax(STALLED_FOR_LONG, progress->last_finish - progress->began);
}

void cx_progress_show(cx_progress *progress, uint64_t drawn, uint64_t window, uint64_t earliest,
                      const cx_error *err)
{
    double now = cx_clock();
    if (drawn > progress->drawn) {
        progress->drawn = drawn;
        progress->last_finish = now;
        progress->window_at_last = window;
    }
    if (progress->window_at_last == 0)
        progress->window_at_last = window;
    if (!progress->enabled || now < progress->next || drawn == progress->missing)
        return;
    if (needs_advice(progress, window)) {
        cx_progress_end(progress);
        cx_note(err,
                "nothing has coalesced for %s and the window keeps growing, so this may take "
                "very long; %s",
                duration(now - progress->last_finish).text,
                advice_for(progress->job->points[point_at(progress, earliest)].sampler));
        progress->advised = true;
    }
    cx_error line = {0};
    describe(progress, window, earliest, &line);
    if (progress->terminal)
        draw_bar(progress, line.message);
    else
        fprintf(stderr, "coalex: progress: %s\n", line.message);
    double line_interval = fmin(LINE_INTERVAL_SHARE * now, LONGEST_LINE_INTERVAL);
    progress->next = now + (progress->terminal ? BAR_INTERVAL : fmax(FIRST_LINE, line_interval));
}
