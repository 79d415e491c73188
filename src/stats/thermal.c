#include "stats/thermal.h"

#include "core/memory.h"
#include "stats/tally_parts.h"

#include <math.h>
#include <string.h>

typedef struct quantity {
    const char *name;
    const char *observable;
    int order;
    int beta_power; /* it is beta^beta_power * sites * variance; 0 for the Binder cumulant */
} quantity;

static const quantity QUANTITIES[] = {
    {"specific_heat", "energy", 4, 2},
    {"susceptibility", "magnetization", 4, 1},
    {"abs_susceptibility", "abs_magnetization", 4, 1},
    {"binder_cumulant", "magnetization", 8, 0},
};

int cx_thermal_order(const char *observable)
{
    int order = 0;
    for (size_t q = 0; q < CX_COUNT(QUANTITIES); q++)
        if (strcmp(QUANTITIES[q].observable, observable) == 0)
            order = CX_MAX(order, QUANTITIES[q].order);
    return order;
}

static const cx_moments *source_of(const cx_tally *tally, const quantity *wanted)
{
    for (size_t k = 0; tally->sites > 0 && k < tally->observable_count; k++) {
        const cx_column *column = &tally->columns[k];
        if (cx_tally_keeps(tally, k) && column->moments.order >= wanted->order &&
            strcmp(column->observable.name, wanted->observable) == 0)
            return &column->moments;
    }
    return NULL;
}

size_t cx_thermal_count(const cx_tally *tally)
{
    size_t count = 0;
    for (size_t q = 0; q < CX_COUNT(QUANTITIES); q++)
        count += source_of(tally, &QUANTITIES[q]) != NULL;
    return count;
}

/* The interval is symmetric in the logarithm, as a variance's law nearly is. */
static void estimate_variance(const cx_moments *moments, double scale, double independent,
                              cx_estimate *estimate)
{
    long double n = (long double)moments->count;
    long double variance = cx_moments_central(moments, 2) * n / (n - 1);
    long double scatter = cx_moments_central(moments, 4) - variance * variance * (n - 3) / (n - 1);
    estimate->mean = scale * (double)variance;
    estimate->std_error = fabs(scale) * (double)sqrtl(fmaxl(scatter, 0) / independent);
    if (estimate->mean == 0) {
        estimate->ci_low = 0;
        estimate->ci_high = scale == 0 ? 0 : INFINITY;
        return;
    }
    double t = cx_student_factor(independent, estimate->confidence);
    double ratio = exp(t * estimate->std_error / estimate->mean);
    estimate->ci_low = estimate->mean / ratio;
    estimate->ci_high = estimate->mean * ratio;
}

/* 1 - <m^4> / (3 <m^2>^2), which is at most 2/3. */
static void estimate_binder(const cx_moments *moments, double independent, cx_estimate *estimate)
{
    long double m2 = cx_moments_raw(moments, 2), m4 = cx_moments_raw(moments, 4);
    long double m6 = cx_moments_raw(moments, 6), m8 = cx_moments_raw(moments, 8);
    if (!(m2 > 0))
        return;
    long double by_m4 = -1 / (3 * m2 * m2), by_m2 = 2 * m4 / (3 * m2 * m2 * m2);
    long double scatter = by_m4 * by_m4 * (m8 - m4 * m4) + 2 * by_m4 * by_m2 * (m6 - m4 * m2) +
                          by_m2 * by_m2 * (m4 - m2 * m2);
    estimate->mean = (double)(1 + by_m4 * m4);
    estimate->std_error = (double)sqrtl(fmaxl(scatter, 0) / independent);
    if (cx_moments_central(moments, 2) == 0)
        return;
    double reach = cx_student_factor(independent, estimate->confidence) * estimate->std_error;
    estimate->ci_low = estimate->mean - reach;
    estimate->ci_high = fmax(estimate->mean, fmin(estimate->mean + reach, 2.0 / 3));
}

void cx_thermal_estimate(const cx_tally *tally, size_t index, cx_estimate *estimate)
{
    const quantity *chosen = QUANTITIES;
    const cx_moments *moments;
    while (!(moments = source_of(tally, chosen)) || index-- > 0)
        chosen++;
    estimate->name = chosen->name;
    estimate->rule = "delta";
    estimate->count = moments->count;
    estimate->biased = cx_tally_biased(tally);
    /* The two samples of an antithetic pair are at worst one: mirrored spins share their energy. */
    double independent = (double)moments->count / (tally->options.antithetic ? 2 : 1);
    if (independent < 2 || estimate->biased)
        return;
    if (chosen->beta_power == 0)
        estimate_binder(moments, independent, estimate);
    else
        estimate_variance(moments, pow(tally->beta, chosen->beta_power) * (double)tally->sites,
                          independent, estimate);
}
