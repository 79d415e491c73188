/* Dealing blocks to ranks. There is no master. Every few milliseconds the main threads meet and
 * say how many blocks they want; a prefix sum of the wishes tells each rank which blocks of the
 * common queue are its own. The same meeting spreads the word to save or to stop. The workers
 * sample all the while, so a slow replica or node holds up nobody else. */
#include "batch/run_state.h"

#include "batch/interrupt.h"
#include "batch/progress.h"
#include "batch/team.h"
#include "core/memory.h"

#include <math.h>

/* Seconds between meetings: a share of the run's age, within these bounds. */
static const double SHORTEST_PERIOD = 0.001, LONGEST_PERIOD = 0.02, LONE_PERIOD = 0.05;
static const double PERIOD_SHARE = 0.02;

/* A rank holds work for some periods, and for a share of the run's age, so that the number of
 * deals it gets grows as the logarithm of the run's length. It holds none in reserve when blocks
 * take so many periods that waiting for a meeting costs little, nor among the last few
 * blocks for each worker, where one in reserve could wait behind a slow one. */
static const double RESERVE_PERIODS = 4, RESERVE_SHARE = 1.0 / 32, LONG_BLOCK_PERIODS = 50;
static const double LAST_BLOCKS = 3, CHECKPOINT_MARGIN = 3, FIRST_SAVE_GUESS = 0.1;

/* Without --checkpoint, the interval is a share of the run's age, within bounds, and long enough
 * for checkpoints to cost about 1%. */
static const double SHORTEST_INTERVAL = 2, LONGEST_INTERVAL = 300, INTERVAL_SHARE = 0.25;
static const double INTERVAL_COSTS = 100;

/* Each job samples for this long, so that a chain of jobs ends however slowly each starts. */
static const double LEAST_SAMPLING_SECONDS = 0.05;

/* What is summed at a meeting, and of what the largest is taken. */
enum { WANTS_NOW, WANTS_RESERVE, HELD, DRAWN, WORKERS };
enum { STOP, FAILED, FULL, SAVE, WINDOW, FROM_EARLIEST };

typedef struct meeting {
    cx_numbers own, all, before;
} meeting;

typedef struct stage {
    cx_run *run;
    cx_crew *crew;
    cx_tasks undealt;       /* the same on all ranks */
    uint64_t missing;       /* replicas */
    uint64_t workers;       /* of all ranks */
    double meeting_seconds; /* how long the last one took */
    cx_progress progress;
} stage;

bool cx_run_must_stop(const cx_run *run)
{
    double now = cx_clock(), limit = run->options->walltime;
    return cx_interrupt_signal() != 0 ||
           (limit > 0 && run->drew && now >= limit && now - run->began >= LEAST_SAMPLING_SECONDS);
}

static double next_checkpoint(const cx_run *run)
{
    double interval = run->options->checkpoint;
    if (interval == 0) {
        interval = fmin(INTERVAL_SHARE * (run->earlier_seconds + cx_clock()), LONGEST_INTERVAL);
        interval = fmax(fmax(interval, SHORTEST_INTERVAL), INTERVAL_COSTS * run->save_cost);
    }
    return run->saved_at + interval;
}

static double period_of(const cx_run *run)
{
    if (cx_team_size() == 1)
        return fmax(SHORTEST_PERIOD, fmin(LONE_PERIOD, next_checkpoint(run) - cx_clock()));
    return fmax(SHORTEST_PERIOD, fmin(LONGEST_PERIOD, PERIOD_SHARE * (cx_clock() - run->began)));
}

/* There are no meetings during a checkpoint, so the reserve must last through one that is near. */
static double reserve_seconds(const stage *s, double period)
{
    const cx_run *run = s->run;
    double seconds = RESERVE_PERIODS * (period + s->meeting_seconds);
    if (next_checkpoint(run) - cx_clock() < seconds)
        seconds += CHECKPOINT_MARGIN * (run->save_cost > 0 ? run->save_cost : FIRST_SAVE_GUESS);
    return seconds;
}

/* Blocks beyond those for idle workers. Deals start small, since the first times may mislead, and
 * end small, so that all ranks finish together. */
static uint64_t reserve_wanted(const stage *s, const cx_crew_state *crew)
{
    double period = period_of(s->run), workers = crew->workers;
    if (crew->point != cx_position_point(cx_tasks_front(&s->undealt)) || crew->point_blocks == 0 ||
        crew->block_seconds > LONG_BLOCK_PERIODS * period)
        return 0;
    double rate = workers / fmax(crew->block_seconds, 1e-9);
    double least = reserve_seconds(s, period) * rate;
    double wanted = fmax(least, RESERVE_SHARE * (cx_clock() - s->run->began) * rate);
    double fair = (double)cx_tasks_of_front_point(&s->undealt) * workers / (double)s->workers;
    wanted = fmin(fmin(wanted, fair / 2), 2 * (double)crew->point_blocks);
    bool in_last_blocks = fair < LAST_BLOCKS * workers && least < workers;
    if ((double)crew->queued > fmax(least, wanted) / 2 || in_last_blocks)
        return 0;
    return (uint64_t)ceil(wanted);
}

static meeting meet(stage *s, const cx_crew_state *crew)
{
    const cx_run *run = s->run;
    uint64_t idle = (uint64_t)(crew->workers - crew->busy);
    uint64_t earliest = CX_MIN(crew->earliest, cx_tasks_front(&s->undealt));
    cx_numbers own = {.sums = {[WANTS_NOW] = idle - CX_MIN(idle, crew->queued),
                               [WANTS_RESERVE] = reserve_wanted(s, crew),
                               [HELD] = crew->queued + (uint64_t)crew->busy,
                               [DRAWN] = crew->drawn,
                               [WORKERS] = (uint64_t)crew->workers},
                      .maxima = {[STOP] = cx_run_must_stop(run),
                                 [FAILED] = crew->failed,
                                 [FULL] = crew->full,
                                 [SAVE] = cx_team_rank() == 0 && cx_clock() >= next_checkpoint(run),
                                 [WINDOW] = CX_MIN(crew->window, CX_NO_POSITION),
                                 [FROM_EARLIEST] = CX_NO_POSITION - earliest}};
    double start = cx_clock();
    cx_exchange heard = cx_team_exchange(&own);
    s->meeting_seconds = cx_clock() - start;
    return (meeting){own, heard.all, heard.before};
}

/* Grants one kind of wish in order of rank, from at most `available` blocks. */
static void deal(stage *s, const meeting *m, size_t wish, uint64_t available)
{
    uint64_t total = CX_MIN(m->all.sums[wish], available);
    uint64_t first = CX_MIN(m->before.sums[wish], total),
             own = CX_MIN(m->own.sums[wish], total - first);
    cx_tasks_drop(&s->undealt, first);
    cx_crew_give(s->crew, &s->undealt, own);
    cx_tasks_drop(&s->undealt, total - first - own);
}

/* A reserve is sized for one point's blocks, so it never reaches into the next point. */
static void deal_all(stage *s, const meeting *m)
{
    uint64_t of_point = cx_tasks_of_front_point(&s->undealt);
    deal(s, m, WANTS_NOW, s->undealt.blocks);
    deal(s, m, WANTS_RESERVE, of_point - CX_MIN(of_point, m->all.sums[WANTS_NOW]));
}

static cx_status collect(const stage *s, cx_error *err)
{
    cx_run *run = s->run;
    return cx_team_agree(cx_crew_collect(s->crew, &run->ledger, &run->rows, &run->draws, err), err);
}

static cx_status save(const stage *s, const meeting *m, cx_error *err)
{
    cx_run *run = s->run;
    if (m->all.maxima[SAVE]) {
        CX_TRY(collect(s, err));
        return cx_run_checkpoint(run, err);
    }
    if (!m->all.maxima[FULL])
        return CX_OK;
    CX_TRY(cx_team_agree(cx_crew_take_rows(s->crew, &run->rows, err), err));
    return cx_part_append(&run->open_rows, &run->rows, err);
}

/* A worker's failure ends it with CX_OK, and is learnt from the crew. */
static cx_status hold_meetings(stage *s, cx_error *err)
{
    cx_run *run = s->run;
    if (cx_team_size() == 1)
        cx_crew_give(s->crew, &s->undealt, s->undealt.blocks);
    for (;;) {
        cx_crew_state crew = cx_crew_wait(s->crew, period_of(run), s->undealt.blocks > 0);
        meeting m = meet(s, &crew);
        if (m.all.maxima[FAILED])
            return CX_OK;
        s->workers = m.all.sums[WORKERS];
        run->whole = CX_NO_POSITION - m.all.maxima[FROM_EARLIEST];
        cx_crew_settle(s->crew, run->whole);
        cx_progress_show(&s->progress, m.all.sums[DRAWN], m.all.maxima[WINDOW], run->whole, err);
        if (m.all.sums[HELD] == 0 && s->undealt.blocks == 0)
            return CX_OK;
        if (m.all.maxima[STOP])
            return CX_STOPPED;
        deal_all(s, &m);
        CX_TRY(save(s, &m, err));
    }
}

/* Threads for which there is no block work inside the replicas of the others. */
static cx_status start_crew(stage *s, cx_error *err)
{
    cx_run *run = s->run;
    uint64_t ranks = (uint64_t)cx_team_size(), blocks = (s->undealt.blocks + ranks - 1) / ranks;
    int workers = (int)CX_MAX(1, CX_MIN((uint64_t)run->threads, blocks));
    return cx_crew_start(run->job, &run->paused, workers, run->threads / workers, &s->crew, err);
}

static cx_status draw_missing(stage *s, cx_error *err)
{
    cx_run *run = s->run;
    run->drew = true;
    s->progress =
        cx_progress_start(run->job, s->missing, !run->options->quiet && cx_team_rank() == 0);
    cx_status outcome = cx_team_agree(start_crew(s, err), err);
    if (outcome == CX_OK)
        outcome = hold_meetings(s, err);
    cx_progress_end(&s->progress);
    cx_status failure = s->crew ? cx_crew_stop(s->crew, err) : CX_OK;
    CX_TRY(cx_team_agree(failure, err));
    if (outcome == CX_OK || outcome == CX_STOPPED)
        CX_TRY(collect(s, err));
    return outcome;
}

cx_status cx_run_stage(cx_run *run, cx_error *err)
{
    stage s = {.run = run, .undealt = {.job = run->job}};
    run->whole = 0;
    cx_status status = cx_tasks_fill(&s.undealt, &run->tallied, &run->stored, &s.missing, err);
    status = cx_team_agree(status, err);
    if (status == CX_OK && s.missing > 0)
        status = draw_missing(&s, err);
    cx_crew_free(s.crew);
    cx_tasks_free(&s.undealt);
    return status;
}
