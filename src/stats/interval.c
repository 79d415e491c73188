#include "stats/interval.h"

#include <gsl/gsl_cdf.h>
#include <gsl/gsl_randist.h>
#include <math.h>
#include <stdbool.h>

/* With both parameters above this, a beta law's Cornish-Fisher expansion is good to about 1e-4
 * standard deviations. GSL's own quantile fails to converge, and aborts, for large parameters. */
static const double NEARLY_NORMAL = 500;

/* With b / a above this, a beta law is a scaled gamma law to all the digits that matter. */
static const double NEARLY_GAMMA = 1e7;

static double expanded_quantile(double a, double b, double p)
{
    double n = a + b, z = gsl_cdf_ugaussian_Pinv(p);
    double mean = a / n, product = mean * (b / n);
    double skewness = 2 * (b - a) / (n + 2) / n * sqrt((n + 1) / product);
    double kurtosis = 6 * ((1 - 4 * product) * (n + 1) / (product * (n + 2)) - 1) / (n + 3);
    double w = z + skewness * (z * z - 1) / 6 + kurtosis * z * (z * z - 3) / 24 -
               skewness * skewness * z * (2 * z * z - 5) / 36;
    return mean + w * sqrt(product / (n + 1));
}

/* Newton's method, kept inside a bracket. */
static double searched_quantile(double a, double b, double p)
{
    double low = 0, high = 1, x = a / (a + b);
    for (int round = 0; round < 200; round++) {
        double excess = gsl_cdf_beta_P(x, a, b) - p;
        *(excess < 0 ? &low : &high) = x;
        double next = x - excess / gsl_ran_beta_pdf(x, a, b);
        if (fabs(next - x) <= 1e-10 * x)
            return next;
        x = next > low && next < high ? next : (low + high) / 2;
        if (high - low <= 1e-10 * x)
            break;
    }
    return x;
}

static double beta_quantile(double a, double b, double p)
{
    if (!(a > 0 && b > 0))
        return a > 0 ? 1 : 0;
    if (fmin(a, b) > NEARLY_NORMAL)
        return expanded_quantile(a, b, p);
    double small = fmin(a, b), large = fmax(a, b);
    double held = fmin(large, NEARLY_GAMMA * fmax(small, 1));
    double x = searched_quantile(small, held, a <= b ? p : 1 - p) * (held / large);
    return a <= b ? x : 1 - x;
}

double cx_student_factor(double count, double confidence)
{
    if (!(count >= 2))
        return INFINITY;
    double tail = (1 - confidence) / 2, freedom = count - 1;
    if (freedom > NEARLY_NORMAL) {
        double z = gsl_cdf_ugaussian_Qinv(tail), s = z * z;
        return z *
               (1 + (s + 1) / (4 * freedom) + ((5 * s + 16) * s + 3) / (96 * freedom * freedom));
    }
    double x = searched_quantile(freedom / 2, 0.5, 2 * tail);
    return sqrt(freedom * (1 - x) / x);
}

cx_interval cx_interval_student(cx_shape shape, double confidence)
{
    if (!(shape.count >= 2))
        return (cx_interval){-INFINITY, INFINITY};
    double error = shape.spread / sqrt(shape.count - 1);
    double t = cx_student_factor(shape.count, confidence);
    double z = gsl_cdf_ugaussian_Qinv((1 - confidence) / 2);
    double shift = shape.skewness * (2 * z * z + 1) / (6 * sqrt(shape.count));
    return (cx_interval){shape.mean - (t - fmin(shift, 0)) * error,
                         shape.mean + (t + fmax(shift, 0)) * error};
}

/* One end for values in [0, 1], with the made-up value at `end`. */
static double bounded_end(double count, double mean, double variance, double end, double p)
{
    double share = 1 / (count + 1), gap = end - mean;
    double centre = mean + share * gap;
    double scatter = (1 - share) * (variance + share * gap * gap) / (count + 2);
    if (!(scatter > 0))
        return centre;
    double weight = centre * (1 - centre) / scatter - 1;
    return beta_quantile(centre * weight, (1 - centre) * weight, p);
}

cx_interval cx_interval_bounded(cx_shape shape, cx_interval range, double confidence)
{
    double width = range.high - range.low, tail = (1 - confidence) / 2;
    if (!(shape.count > 0 && width > 0))
        return range;
    /* Measuring from the nearer end keeps the digits of a small probability. */
    bool flipped = range.high - shape.mean < shape.mean - range.low;
    double mean = fmax(flipped ? range.high - shape.mean : shape.mean - range.low, 0) / width;
    double variance = fmin(pow(shape.spread / width, 2), mean * (1 - mean));
    double near = width * fmin(bounded_end(shape.count, mean, variance, 0, tail), mean);
    double far = width * fmax(bounded_end(shape.count, mean, variance, 1, 1 - tail), mean);
    return flipped ? (cx_interval){range.high - far, range.high - near}
                   : (cx_interval){range.low + near, range.low + far};
}

cx_interval cx_interval_proportion(double hits, double count, double confidence)
{
    double tail = (1 - confidence) / 2;
    return (cx_interval){beta_quantile(hits, count - hits + 1, tail),
                         beta_quantile(hits + 1, count - hits, 1 - tail)};
}
