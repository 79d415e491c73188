#include "stats/power_law.h"

#include <math.h>

static double weight_of(const cx_measurement *point, bool weighted)
{
    return weighted ? pow(point->y / point->error, 2) : 1;
}

/* NaN unless two x differ. */
static double last_slope(const cx_measurement *points, size_t count)
{
    const cx_measurement *last = points, *before = NULL;
    for (size_t i = 0; i < count; i++)
        if (points[i].x > last->x)
            last = &points[i];
    for (size_t i = 0; i < count; i++)
        if (points[i].x < last->x && (!before || points[i].x > before->x))
            before = &points[i];
    return before ? log(last->y / before->y) / log(last->x / before->x) : NAN;
}

bool cx_power_law_fit(const cx_measurement *points, size_t count, cx_power_law *law)
{
    *law = (cx_power_law){.points = count, .last_exponent = last_slope(points, count)};
    if (isnan(law->last_exponent))
        return false;
    bool weighted = true;
    for (size_t i = 0; i < count; i++)
        weighted &= points[i].error > 0;

    double total = 0, x_mean = 0, y_mean = 0;
    for (size_t i = 0; i < count; i++) {
        double weight = weight_of(&points[i], weighted);
        total += weight;
        x_mean += weight / total * (log(points[i].x) - x_mean);
        y_mean += weight / total * (log(points[i].y) - y_mean);
    }
    double xx = 0, xy = 0, residual = 0;
    for (size_t i = 0; i < count; i++) {
        double weight = weight_of(&points[i], weighted), dx = log(points[i].x) - x_mean;
        xx += weight * dx * dx;
        xy += weight * dx * (log(points[i].y) - y_mean);
    }
    law->exponent = xy / xx;
    law->prefactor = exp(y_mean - law->exponent * x_mean);
    for (size_t i = 0; i < count; i++) {
        double miss = log(points[i].y) - y_mean - law->exponent * (log(points[i].x) - x_mean);
        residual += weight_of(&points[i], weighted) * miss * miss;
        law->poor_fit |= fabs(miss) > fmax(0.1, 4 * points[i].error / points[i].y);
    }
    double scatter = count > 2 ? residual / (double)(count - 2) : NAN;
    law->chi_square = weighted ? residual : NAN;
    law->std_error = sqrt((weighted ? fmax(scatter, 1) : scatter) / xx);
    return true;
}
