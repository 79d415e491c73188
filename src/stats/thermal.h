/* Specific heat, susceptibility and the Binder cumulant of a spin model, with errors by the delta
 * method. They exist where the model has a per-site `energy` and the observable they need. */
#ifndef CX_STATS_THERMAL_H
#define CX_STATS_THERMAL_H

#include "stats/estimate.h"

/* The highest power of the observable with this name that they need; 0 if they need none. */
int cx_thermal_order(const char *observable);

size_t cx_thermal_count(const cx_tally *tally);

/* Fills the name, mean, error and interval of an estimate whose `confidence` is set. */
void cx_thermal_estimate(const cx_tally *tally, size_t index, cx_estimate *estimate);

#endif
