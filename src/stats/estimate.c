#include "stats/estimate.h"

#include "core/memory.h"
#include "core/spelling.h"
#include "stats/tally_parts.h"
#include "stats/thermal.h"

#include <math.h>
#include <string.h>

const double cx_quantile_levels[CX_QUANTILE_COUNT] = {0.01, 0.05, 0.25, 0.5,  0.75,
                                                      0.9,  0.95, 0.99, 0.999};

/* The normal approximation is not trusted if fewer values than RARE differ from a majority, nor if
 * a sample big enough to show its skewness g has fewer than COCHRAN g^2 values. */
enum { RARE = 100, COCHRAN = 25, SHOWS_SKEWNESS = 200 };

static cx_estimate blank(double confidence)
{
    cx_estimate estimate = {
        .rule = "student", .observable = -1, .confidence = confidence, .gain = NAN};
    estimate.mean = estimate.std_error = estimate.variance = estimate.min = estimate.max = NAN;
    estimate.ci_low = estimate.mean_low = -INFINITY;
    estimate.ci_high = estimate.mean_high = INFINITY;
    for (size_t q = 0; q < CX_QUANTILE_COUNT; q++)
        estimate.quantiles[q] = NAN;
    return estimate;
}

/* Of the values in `moments` together with `extra` more that equal `value`. */
static cx_shape shape_with(const cx_moments *moments, uint64_t extra, double value)
{
    double count = (double)moments->count + (double)extra;
    if (moments->count == 0)
        return (cx_shape){.count = count, .mean = value};
    long double mean = cx_moments_raw(moments, 1);
    long double second = cx_moments_central(moments, 2), third = cx_moments_central(moments, 3);
    if (extra > 0) {
        long double added = (long double)extra / count, kept = 1 - added, gap = value - mean;
        mean += added * gap;
        third =
            kept * (third - 3 * added * gap * second + added * (kept - added) * gap * gap * gap);
        second = kept * (second + added * gap * gap);
    }
    long double spread = sqrtl(fmaxl(second, 0));
    return (cx_shape){count, (double)mean, (double)spread,
                      spread > 0 ? (double)(third / (second * spread)) : 0};
}

static cx_shape shape_of(const cx_moments *moments)
{
    return shape_with(moments, 0, NAN);
}

/* The declared range, widened where rounding has put a value outside it. */
static cx_interval range_of(const cx_column *column)
{
    const cx_histogram *histogram = &column->histogram;
    cx_interval range = {column->observable.low, column->observable.high};
    if (histogram->count > 0) {
        range.low = fmin(range.low, histogram->bins[0].min);
        range.high = fmax(range.high, histogram->bins[histogram->count - 1].max);
    }
    return range;
}

/* Whether the values are those of an event: all at the ends of the range, or nearly all alike. */
static bool is_event(const cx_column *column, cx_interval range)
{
    uint64_t commonest = 0, count = column->moments.count;
    bool at_ends = true;
    for (size_t b = 0; b < column->histogram.count; b++) {
        const cx_bin *bin = &column->histogram.bins[b];
        commonest = CX_MAX(commonest, bin->count);
        at_ends &= bin->count == 0 || bin->max == range.low || bin->min == range.high;
    }
    return at_ends || (count - commonest < RARE && commonest > count / 2);
}

static cx_interval interval_of(cx_shape shape, cx_interval range, bool event, cx_estimate *estimate)
{
    bool skewed =
        shape.count >= SHOWS_SKEWNESS && shape.count < COCHRAN * shape.skewness * shape.skewness;
    bool flat = !(shape.spread > 0) || shape.count < 2;
    if (isfinite(range.high - range.low) && (event || skewed || flat)) {
        estimate->rule = "beta";
        return cx_interval_bounded(shape, range, estimate->confidence);
    }
    if (flat)
        return range;
    cx_interval interval = cx_interval_student(shape, estimate->confidence);
    return (cx_interval){fmax(interval.low, range.low), fmin(interval.high, range.high)};
}

/* The pairs are the independent values. A sample without its twin adds its own variance. */
static cx_shape paired_shape(const cx_column *column, cx_estimate *estimate)
{
    cx_shape shape = shape_of(&column->pairs);
    double count = (double)estimate->count, pairs = shape.count;
    shape.mean = estimate->mean;
    estimate->std_error = NAN;
    if (pairs < 2)
        return shape;
    double of_pairs = 4 * pairs * shape.spread * shape.spread * pairs / (pairs - 1);
    estimate->std_error = sqrt(of_pairs + (count - 2 * pairs) * estimate->variance) / count;
    estimate->gain = estimate->variance / count / (estimate->std_error * estimate->std_error);
    if (shape.spread > 0)
        shape.spread = estimate->std_error * sqrt(pairs - 1);
    return shape;
}

static void estimate_plain(const cx_tally *tally, const cx_column *column, cx_estimate *estimate)
{
    cx_shape shape = shape_of(&column->moments);
    estimate->mean = estimate->mean_low = estimate->mean_high = shape.mean;
    if (shape.count > 1) {
        estimate->variance =
            (double)(cx_moments_central(&column->moments, 2) * shape.count / (shape.count - 1));
        estimate->std_error = shape.spread / sqrt(shape.count - 1);
    }
    if (tally->options.antithetic)
        shape = paired_shape(column, estimate);
    cx_interval range = range_of(column);
    cx_interval interval = interval_of(shape, range, is_event(column, range), estimate);
    estimate->ci_low = interval.low;
    estimate->ci_high = interval.high;
}

/* The estimate that would follow if every censored replica had this value. Censoring breaks
 * antithetic pairs up, so they count as one value with the variance of a single sample. */
static cx_interval suppose_censored(const cx_tally *tally, const cx_column *column, double value,
                                    cx_estimate *estimate, double *mean)
{
    cx_interval range = range_of(column);
    *mean = value;
    if (!isfinite(value))
        return range;
    cx_shape shape = shape_with(&column->moments, tally->censored, value);
    shape.count /= tally->options.antithetic ? 2 : 1;
    *mean = shape.mean;
    estimate->std_error = shape.count > 1 ? shape.spread / sqrt(shape.count - 1) : NAN;
    return interval_of(shape, range, is_event(column, range), estimate);
}

static void estimate_worst_case(const cx_tally *tally, const cx_column *column,
                                cx_interval censored, cx_estimate *estimate)
{
    estimate->ci_high =
        suppose_censored(tally, column, censored.high, estimate, &estimate->mean_high).high;
    double upper_error = estimate->std_error;
    estimate->ci_low =
        suppose_censored(tally, column, censored.low, estimate, &estimate->mean_low).low;
    estimate->std_error = fmax(estimate->std_error, upper_error);
    estimate->mean = (double)cx_moments_raw(&column->moments, 1);
    estimate->biased = true;
    estimate->rule = "worst-case";
}

static void find_quantiles(const cx_histogram *histogram, uint64_t count, cx_estimate *estimate)
{
    for (size_t q = 0; q < CX_QUANTILE_COUNT; q++) {
        /* The levels are whole thousandths, so the rank is found without rounding. */
        uint64_t level = (uint64_t)lround(cx_quantile_levels[q] * 1000);
        uint64_t rank = count / 1000 * level + (count % 1000 * level + 999) / 1000;
        estimate->quantiles[q] = cx_histogram_ranked(histogram, rank, NULL);
    }
}

static cx_estimate begin_estimate(const cx_column *column, double confidence)
{
    cx_estimate estimate = blank(confidence);
    estimate.name = column->observable.name;
    estimate.count = column->moments.count;
    if (column->histogram.count > 0) {
        estimate.min = column->histogram.bins[0].min;
        estimate.max = column->histogram.bins[column->histogram.count - 1].max;
    }
    return estimate;
}

static cx_estimate estimate_observable(const cx_tally *tally, size_t index, double confidence)
{
    const cx_column *column = &tally->columns[index];
    cx_estimate estimate = begin_estimate(column, confidence);
    estimate.observable = (long)index;
    if (cx_tally_biased(tally)) {
        estimate_worst_case(tally, column, range_of(column), &estimate);
    } else {
        estimate_plain(tally, column, &estimate);
        find_quantiles(&column->histogram, estimate.count, &estimate);
    }
    return estimate;
}

cx_estimate cx_estimate_time(const cx_tally *tally, double confidence)
{
    const cx_column *column = cx_tally_times(tally);
    cx_estimate estimate = begin_estimate(column, confidence);
    if (tally->censored > 0) {
        cx_interval beyond = {(double)tally->options.max_steps, INFINITY};
        estimate_worst_case(tally, column, beyond, &estimate);
        estimate.mean = estimate.mean_low;
        estimate.count = tally->count;
    } else {
        estimate_plain(tally, column, &estimate);
    }
    /* Some methods always take the same time, which says more than an interval without ends. */
    if (estimate.variance == 0)
        estimate.ci_low = estimate.ci_high = estimate.mean;
    find_quantiles(&column->histogram, tally->count, &estimate);
    return estimate;
}

cx_interval cx_estimate_capped_time(const cx_tally *tally, double confidence)
{
    cx_estimate estimate = blank(confidence);
    double limit = (double)tally->options.max_steps;
    cx_column capped = *cx_tally_times(tally);
    capped.observable.high = limit > 0 ? limit : INFINITY;
    return suppose_censored(tally, &capped, limit, &estimate, &estimate.mean);
}

double cx_estimate_total_steps(const cx_tally *tally)
{
    return (ldexp((double)tally->steps_high, 64) + (double)tally->steps_low) / (double)tally->count;
}

static size_t exact_count(const cx_tally *tally)
{
    return tally->options.only_observable < 0 ? tally->observable_count : 1;
}

size_t cx_estimate_count(const cx_tally *tally)
{
    return exact_count(tally) + cx_thermal_count(tally);
}

cx_estimate cx_estimate_at(const cx_tally *tally, size_t index, double confidence)
{
    long only = tally->options.only_observable;
    if (index < exact_count(tally))
        return estimate_observable(tally, only < 0 ? index : (size_t)only, confidence);
    cx_estimate estimate = blank(confidence);
    cx_thermal_estimate(tally, index - exact_count(tally), &estimate);
    if (!estimate.biased)
        estimate.mean_low = estimate.mean_high = estimate.mean;
    return estimate;
}

cx_status cx_estimate_named(const cx_tally *tally, const char *name, double confidence,
                            cx_estimate *out, cx_error *err)
{
    size_t count = cx_estimate_count(tally);
    cx_spelling spelling = {.word = name};
    cx_error names = {0};
    for (size_t k = 0; k <= count; k++) {
        *out =
            k < count ? cx_estimate_at(tally, k, confidence) : cx_estimate_time(tally, confidence);
        if (strcmp(out->name, name) == 0)
            return CX_OK;
        cx_spelling_offer(&spelling, out->name);
        cx_error_append(&names, "%s%s", k > 0 ? ", " : "", out->name);
    }
    if (spelling.best)
        return cx_fail(err, CX_BAD_INPUT, "there is no estimate of '%s'; did you mean '%s'?", name,
                       spelling.best);
    return cx_fail(err, CX_BAD_INPUT, "there is no estimate of '%s'; there are %s", name,
                   names.message);
}

double cx_estimate_half_width(const cx_estimate *estimate)
{
    if (isnan(estimate->mean))
        return INFINITY;
    return fmax(estimate->mean - estimate->ci_low, estimate->ci_high - estimate->mean);
}

/* A pair's mean varies no more than one sample does, so pairs count as single samples. */
static cx_interval proportion(const cx_tally *tally, uint64_t hits, uint64_t count,
                              double confidence)
{
    double group = tally->options.antithetic ? 2 : 1;
    return cx_interval_proportion((double)hits / group, (double)count / group, confidence);
}

cx_probability cx_estimate_event(const cx_tally *tally, uint64_t hits, double confidence)
{
    uint64_t finished = tally->count - tally->censored;
    uint64_t unknown = cx_tally_biased(tally) ? tally->censored : 0;
    cx_interval interval = proportion(tally, hits, finished + unknown, confidence);
    if (unknown > 0)
        interval.high = proportion(tally, hits + unknown, tally->count, confidence).high;
    return (cx_probability){finished > 0 ? (double)hits / (double)finished : NAN, interval.low,
                            interval.high};
}

cx_probability cx_estimate_share(const cx_tally *tally, uint64_t hits, double confidence)
{
    cx_interval interval = proportion(tally, hits, tally->count, confidence);
    return (cx_probability){tally->count > 0 ? (double)hits / (double)tally->count : NAN,
                            interval.low, interval.high};
}
