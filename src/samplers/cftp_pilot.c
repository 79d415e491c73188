/* Doubling from a window of 1 takes about three times the steps that are needed. The time until
 * paths meet going forwards has the same law as the least window, and costs one pass to see, so a
 * short pilot of such passes finds a better start. It changes no sample, only the cost. */
#include "core/memory.h"
#include "samplers/cftp_lanes.h"

#include <math.h>
#include <stdlib.h>

#define PILOT_START (UINT64_C(1) << 40)

/* In rough nanoseconds: admitting and collecting a lane; a block; a block that is made larger so
 * that the lanes left over from a window still fill vectors. */
#define ROUND_COST 5.0
#define BLOCK_COST 4e6
#define LARGE_BLOCK_COST 1e8

enum { MOST_TIMES = 256, FEWEST_TIMES = 8, GRAINS_TO_REGROUP = 8, LOOKS = 24 };

typedef struct pilot {
    cx_cftp_lanes lanes;
    uint64_t *windows; /* for `deepen` to write to */
    double budget, spent;
    double lane_steps;
    uint64_t times[MOST_TIMES];
    size_t seen;
    uint64_t unfinished; /* how far the pass got that the budget ended, or 0 */
} pilot;

static void record(pilot *p, uint64_t time, size_t count)
{
    for (size_t k = 0; k < count && p->seen < MOST_TIMES; k++)
        p->times[p->seen++] = time;
}

/* Follows one grain of lanes until all have met, looking each time it has gone a little further. */
static cx_status run_pass(pilot *p, uint64_t first, cx_error *err)
{
    const cx_coupling *coupling = p->lanes.cftp->coupling;
    const cx_coupling_ops *ops = coupling->ops;
    size_t count = coupling->grain, met_before = 0, seen_before = p->seen;
    for (size_t lane = 0; lane < count; lane++)
        p->lanes.replicas[lane] = first + lane;
    ops->reset(p->lanes.lanes, &(cx_source){.key = cx_key_of_pilot()}, 1);
    ops->admit(p->lanes.lanes, p->lanes.replicas, count, ops->deepen ? 0 : PILOT_START);
    double spent_before = p->spent;
    uint64_t done = 0;
    while (met_before < count && p->spent < p->budget) {
        uint64_t next = done + done / LOOKS + 1;
        CX_TRY(ops->deepen
                   ? ops->deepen(p->lanes.lanes, done, next, p->windows, err)
                   : ops->advance(p->lanes.lanes, PILOT_START - done, PILOT_START - next, err));
        done = next;
        p->spent = spent_before +
                   (ops->spent ? ops->spent(p->lanes.lanes)
                               : CX_MAX(coupling->step_cost, 0.01) * (double)count * (double)done);
        CX_TRY(cx_cftp_lanes_judge(&p->lanes, count, NULL, err));
        size_t met = 0;
        for (size_t lane = 0; lane < count; lane++)
            met += p->lanes.met[lane] != 0;
        /* The first lanes to meet must not crowd out the rest. */
        record(p, done, met * CX_MIN(count, MOST_TIMES) / count - (p->seen - seen_before));
        met_before = met;
        if (p->seen == MOST_TIMES || done > PILOT_START / 2)
            break;
    }
    p->lane_steps += (double)count * (double)done;
    if (met_before < count && p->seen < MOST_TIMES) {
        p->unfinished = done;
        /* A guess for the slow lanes, if most have met; otherwise the pass tells too little. */
        if (2 * met_before <= count)
            p->seen = seen_before;
        else
            record(p, done + done / 2, CX_MIN(count, MOST_TIMES) - (p->seen - seen_before));
    }
    return CX_OK;
}

static cx_status run_pilot(pilot *p, cx_error *err)
{
    size_t grain = p->lanes.cftp->coupling->grain;
    for (uint64_t first = 0; !p->unfinished && p->spent < p->budget; first += grain) {
        CX_TRY(run_pass(p, first, err));
        if (p->seen + grain > MOST_TIMES ||
            (first + grain >= FEWEST_TIMES && p->spent > p->budget / 10))
            break;
    }
    return CX_OK;
}

/* The mean steps for a sample when doubling starts at `first`. The times seen are also tried a
 * little longer, since a few of them understate the tail. */
static double mean_steps(const pilot *p, uint64_t first, double round_steps)
{
    double doubt = fmin(0.2, 0.8 / sqrt((double)p->seen));
    const double stretches[] = {1 - doubt / 4, 1, 1 + doubt / 2, 1 + doubt};
    bool repeats = !p->lanes.ops->deepen;
    size_t cases = p->seen * CX_COUNT(stretches);
    double total = 0;
    for (size_t k = 0; k < cases; k++) {
        double time = (double)p->times[k % p->seen] * stretches[k / p->seen];
        uint64_t window = first;
        for (; (double)window < time; window *= 2)
            total += round_steps + (repeats ? (double)window : 0);
        total += round_steps + (double)window;
    }
    return total / (double)cases;
}

static void choose_window(const pilot *p, cx_cftp *cftp)
{
    double step_cost = CX_MAX(p->spent / p->lane_steps, 0.01);
    uint64_t shortest = UINT64_MAX, longest = 0;
    for (size_t k = 0; k < p->seen; k++) {
        shortest = CX_MIN(shortest, p->times[k]);
        longest = CX_MAX(longest, p->times[k]);
    }
    double best = INFINITY;
    for (uint64_t first = shortest; first <= longest + longest / 3; first += first / LOOKS + 1) {
        double steps = mean_steps(p, first, 1 + ROUND_COST / step_cost);
        if (steps < best) {
            best = steps;
            cftp->first_window = first;
        }
    }
    cftp->base.sample_cost = best * step_cost;
}

static size_t choose_block_size(const cx_cftp *cftp)
{
    const cx_coupling *coupling = cftp->coupling;
    size_t unit = coupling->grain * (cftp->base.antithetic && coupling->grain % 2 ? 2 : 1);
    double unit_cost = cftp->base.sample_cost * (double)unit;
    bool regroups = coupling->grain > 1 && !coupling->ops->deepen;
    size_t units = 1;
    while (unit_cost > 0 && 2 * units * unit <= coupling->capacity) {
        double limit = regroups && units < GRAINS_TO_REGROUP ? LARGE_BLOCK_COST : BLOCK_COST;
        if (2 * (double)units * unit_cost > limit)
            break;
        units *= 2;
    }
    return units * unit;
}

cx_status cx_cftp_tune(cx_cftp *cftp, const cx_sampler_options *options, double budget,
                       cx_error *err)
{
    const cx_coupling *coupling = cftp->coupling;
    pilot p = {.budget = budget, .windows = cx_alloc(coupling->grain, sizeof *p.windows, err)};
    cx_status status = p.windows ? CX_OK : CX_NO_MEMORY;
    double hinted_cost = (double)coupling->window_hint * coupling->step_cost;
    double least_cost = CX_MAX(hinted_cost, coupling->ops->spent ? 0 : coupling->step_cost);
    if (status == CX_OK && least_cost * (double)coupling->grain <= budget) {
        status = cx_cftp_lanes_open(&p.lanes, cftp, coupling->grain, err);
        if (status == CX_OK)
            status = run_pilot(&p, err);
    }
    if (p.seen > 0)
        choose_window(&p, cftp);
    else
        cftp->first_window = CX_MAX(CX_MAX(coupling->window_hint, p.unfinished), 1);
    if (options->first_window)
        cftp->first_window = options->first_window;
    cftp->base.block_size = choose_block_size(cftp);
    cx_cftp_lanes_close(&p.lanes);
    free(p.windows);
    return status;
}
