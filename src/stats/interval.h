/* Two-sided confidence intervals for a mean. `confidence` lies strictly between 0 and 1. */
#ifndef CX_STATS_INTERVAL_H
#define CX_STATS_INTERVAL_H

typedef struct cx_interval {
    double low, high;
} cx_interval;

/* Independent values, as far as an interval needs them. `spread` is the root of the mean squared
 * deviation, and `skewness` is 0 if that is. */
typedef struct cx_shape {
    double count, mean, spread, skewness;
} cx_shape;

/* Student's t for a two-sided interval from `count` values; infinite for fewer than two. */
double cx_student_factor(double count, double confidence);

/* Student's interval, with the end on the side of the longer tail moved out by the first
 * Cornish-Fisher term. */
cx_interval cx_interval_student(cx_shape shape, double confidence);

/* For values within a finite range, however few of them differ from the rest. Each end adds one
 * made-up value at that end of the range, weights all values by a flat Dirichlet law, and takes a
 * quantile of the beta law that has the weighted mean's first two moments. For values that all lie
 * at the ends of the range it is the Clopper-Pearson interval. */
cx_interval cx_interval_bounded(cx_shape shape, cx_interval range, double confidence);

/* The Clopper-Pearson interval. The counts need not be whole. */
cx_interval cx_interval_proportion(double hits, double count, double confidence);

#endif
