#include "cli/report/parts.h"

#include <math.h>
#include <stdio.h>

cx_phrase cx_phrase_number(double value, double precision)
{
    cx_phrase phrase = {"-"};
    if (isnan(value))
        return phrase;
    double size = isfinite(value) && value != 0 ? floor(log10(fabs(value))) : 0;
    double digits = 6;
    if (precision > 0 && isfinite(precision))
        digits = fmin(fmax(size - floor(log10(precision)) + 2, 3), 15);
    if (size < 15)
        digits = fmax(digits, size + 1); /* no exponent where the digits fit */
    snprintf(phrase.text, sizeof phrase.text, "%.*g", (int)digits, value + 0.0);
    return phrase;
}

cx_phrase cx_phrase_interval(double low, double high)
{
    cx_phrase phrase;
    double reach = (high - low) / 2;
    snprintf(phrase.text, sizeof phrase.text, "[%.40s, %.40s]", cx_phrase_number(low, reach).text,
             cx_phrase_number(high, reach).text);
    return phrase;
}

cx_phrase cx_phrase_seconds(double seconds)
{
    static const struct {
        double below, size;
        const char *name;
    } units[] = {{0.9995e-6, 1e-9, "ns"}, {0.9995e-3, 1e-6, "us"}, {0.9995, 1e-3, "ms"},
                 {600, 1, "s"},           {7200, 60, "min"},       {INFINITY, 3600, "h"}};
    cx_phrase phrase = {"-"};
    if (!isfinite(seconds))
        return phrase;
    size_t unit = 0;
    while (seconds >= units[unit].below)
        unit++;
    double amount = seconds / units[unit].size;
    snprintf(phrase.text, sizeof phrase.text, "%.40s %s", cx_phrase_number(amount, amount).text,
             units[unit].name);
    return phrase;
}

cx_phrase cx_phrase_mean(const cx_estimate *estimate)
{
    double reach = (estimate->ci_high - estimate->ci_low) / 2;
    if (!estimate->biased || (isinf(estimate->mean_low) && isinf(estimate->mean_high)))
        return cx_phrase_number(estimate->biased ? NAN : estimate->mean, reach);
    cx_phrase phrase, low = cx_phrase_number(estimate->mean_low, estimate->std_error);
    cx_phrase high = cx_phrase_number(estimate->mean_high, estimate->std_error);
    if (isinf(estimate->mean_high))
        snprintf(phrase.text, sizeof phrase.text, "at least %.40s", low.text);
    else
        snprintf(phrase.text, sizeof phrase.text, "%.40s to %.40s", low.text, high.text);
    return phrase;
}
