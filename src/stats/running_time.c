#include "stats/running_time.h"

#include "core/memory.h"

#include <math.h>

size_t cx_time_tail(const cx_tally *tally, double confidence,
                    cx_tail_point points[CX_MAX_TAIL_POINTS])
{
    static const double levels[CX_MAX_TAIL_POINTS - 1] = {0.5, 0.1, 0.01, 1e-3, 1e-4};
    const cx_histogram *histogram = cx_tally_histogram(tally, -1);
    uint64_t total = cx_tally_count(tally), beyond = total;
    size_t count = 0, level = 0;
    for (size_t b = 0; b < histogram->count; b++) {
        beyond -= histogram->bins[b].count;
        size_t reached = level;
        while (level < CX_COUNT(levels) && (double)beyond <= levels[level] * (double)total)
            level++;
        if (level > reached)
            points[count++] = (cx_tail_point){histogram->bins[b].max,
                                              cx_estimate_share(tally, beyond, confidence)};
    }
    double limit = (double)cx_tally_options_of(tally)->max_steps;
    if (beyond > 0 && (count == 0 || points[count - 1].time < limit))
        points[count++] = (cx_tail_point){limit, cx_estimate_share(tally, beyond, confidence)};
    return count;
}

/* An order statistic: that of the least rank which leaves few enough replicas beyond it. */
double cx_time_tail_bound(const cx_tally *tally, double level, double confidence)
{
    uint64_t total = cx_tally_count(tally), low = 1, high = total + 1;
    while (low < high) {
        uint64_t rank = low + (high - low) / 2;
        if (cx_estimate_share(tally, total - rank, confidence).ci_high <= level)
            high = rank;
        else
            low = rank + 1;
    }
    double bound;
    cx_histogram_ranked(cx_tally_histogram(tally, -1), low, &bound);
    return bound;
}

double cx_time_rejection_bound(const cx_tally *tally, double level, double confidence)
{
    const cx_histogram *histogram = cx_tally_histogram(tally, -1);
    double windows = 0;
    for (size_t b = 0; b < histogram->count; b++)
        windows += histogram->bins[b].count > 0;
    /* Any window may be the one reported, so they share the chance of error. */
    double each = 1 - (1 - confidence) / fmax(windows, 1);
    uint64_t tried = cx_tally_count(tally);
    for (size_t b = 0; b < histogram->count; b++) {
        const cx_bin *bin = &histogram->bins[b];
        uint64_t rejected = tried - bin->count;
        if (bin->count > 0 && bin->min == bin->max &&
            cx_interval_proportion((double)rejected, (double)tried, each).high <= level)
            return bin->max;
        tried = rejected;
    }
    return NAN;
}

double cx_time_mean_bound(const cx_tally *tally, double confidence)
{
    /* Two one-sided bounds, each of which fails with half the chance that is allowed. */
    double finishing = 1 - cx_estimate_share(tally, cx_tally_censored(tally), confidence).ci_high;
    return finishing > 0 ? cx_estimate_capped_time(tally, confidence).high / finishing : INFINITY;
}
