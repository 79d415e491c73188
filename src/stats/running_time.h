/* The tail of the running time T, and the bounds on mixing that follow from it. */
#ifndef CX_STATS_RUNNING_TIME_H
#define CX_STATS_RUNNING_TIME_H

#include "stats/estimate.h"

enum { CX_MAX_TAIL_POINTS = 6 };

/* P(T > time). Censored replicas are known to lie beyond every such time. */
typedef struct cx_tail_point {
    double time;
    cx_probability beyond;
} cx_tail_point;

/* At the median and at upper quantiles, and at max_steps if any replica was censored. Returns how
 * many points there are. */
size_t cx_time_tail(const cx_tally *tally, double confidence,
                    cx_tail_point points[CX_MAX_TAIL_POINTS]);

/* A time t at which P(T > t) <= level with that confidence; NaN if the samples show none. */
double cx_time_tail_bound(const cx_tally *tally, double level, double confidence);

/* For a method that tries each window afresh: a window that is rejected with probability at most
 * `level`, with that confidence; NaN if the samples show none. */
double cx_time_rejection_bound(const cx_tally *tally, double level, double confidence);

/* An upper confidence bound on the mean of a censored coalescence time. Maps of disjoint windows
 * are independent, so P(T > k M) <= P(T > M)^k, and the mean is at most
 * E min(T, M) / P(T <= M) for M = max_steps. It needs exact timing. */
double cx_time_mean_bound(const cx_tally *tally, double confidence);

#endif
