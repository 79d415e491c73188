/* Estimates from a tally. docs/estimation.md gives the rules behind the intervals. */
#ifndef CX_STATS_ESTIMATE_H
#define CX_STATS_ESTIMATE_H

#include "stats/interval.h"
#include "stats/tally.h"

enum { CX_QUANTILE_COUNT = 9 };

extern const double cx_quantile_levels[CX_QUANTILE_COUNT];

/* What is not known is NaN; an end that cannot be bounded is infinite. */
typedef struct cx_estimate {
    const char *name; /* lives as long as the tally */
    const char *rule; /* how the interval was made: student, beta, delta or worst-case */
    long observable;  /* its index in the model; -1 for the running time and derived quantities */
    uint64_t count;   /* samples behind `mean` */
    double mean, std_error, ci_low, ci_high, confidence;
    double variance, min, max;
    double quantiles[CX_QUANTILE_COUNT];
    /* Censoring may have biased `mean`. Had every replica finished, it would lie between
     * `mean_low` and `mean_high`, and the interval covers all of that. */
    bool biased;
    double mean_low, mean_high;
    double gain; /* antithetic: the mean's variance from independent samples, over that found */
} cx_estimate;

/* The exact observables in the model's order, then the quantities derived from them. */
size_t cx_estimate_count(const cx_tally *tally);
cx_estimate cx_estimate_at(const cx_tally *tally, size_t index, double confidence);

/* One of those, or `running_time`. An unknown name is CX_BAD_INPUT, with the names there are; an
 * empty tally serves to check a name. */
cx_status cx_estimate_named(const cx_tally *tally, const char *name, double confidence,
                            cx_estimate *out, cx_error *err);

/* The distance from the mean to the farther end of the interval; infinite if there is none yet. */
double cx_estimate_half_width(const cx_estimate *estimate);

/* The running time. If replicas were censored, `mean` counts them at max_steps and so is a lower
 * bound, and a quantile that lies among them is NaN. */
cx_estimate cx_estimate_time(const cx_tally *tally, double confidence);

/* The interval for the mean of the running time capped at max_steps. */
cx_interval cx_estimate_capped_time(const cx_tally *tally, double confidence);

/* The mean over all replicas of the steps in all their windows. */
double cx_estimate_total_steps(const cx_tally *tally);

typedef struct cx_probability {
    double value, ci_low, ci_high;
} cx_probability;

/* Of an event that `hits` of the finished samples showed, such as a cell of the marginals. The
 * interval allows for censoring and antithetic pairs. It can take some microseconds. */
cx_probability cx_estimate_event(const cx_tally *tally, uint64_t hits, double confidence);

/* Of an event that `hits` of all the replicas showed, such as a long running time. */
cx_probability cx_estimate_share(const cx_tally *tally, uint64_t hits, double confidence);

#endif
