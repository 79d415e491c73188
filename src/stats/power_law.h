/* Fits y = prefactor * x^exponent by weighted least squares on logarithms. */
#ifndef CX_STATS_POWER_LAW_H
#define CX_STATS_POWER_LAW_H

#include <stdbool.h>
#include <stddef.h>

/* x and y are positive; `error` is the standard error of y. */
typedef struct cx_measurement {
    double x, y, error;
} cx_measurement;

typedef struct cx_power_law {
    size_t points;
    double exponent, prefactor;
    double std_error;     /* of the exponent; enlarged if the points scatter beyond their errors */
    double chi_square;    /* on points - 2 degrees of freedom; NaN if the fit was unweighted */
    double last_exponent; /* the slope between the two largest x */
    bool poor_fit;        /* some point misses the line by over 10% and by over 4 of its errors */
} cx_power_law;

/* If an error is 0 or unknown, all points weigh the same and their scatter gives the exponent's
 * error. Returns false unless two x differ. */
bool cx_power_law_fit(const cx_measurement *points, size_t count, cx_power_law *law);

#endif
