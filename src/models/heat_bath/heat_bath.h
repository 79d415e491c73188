/* Coupling from the past, Fill and FMMR by heat-bath sweeps. Neither keeps a reference to the law.
 */
#ifndef CX_MODELS_HEAT_BATH_HEAT_BATH_H
#define CX_MODELS_HEAT_BATH_HEAT_BATH_H

#include "core/coupling.h"
#include "models/heat_bath/law.h"

/* The coupling for cftp-monotone, which needs a law without frustration, or for cftp-envelope. The
 * two give the same samples. Unless `remedy` is NULL it tries some sweeps, for about a tenth of a
 * second at most. If the bounds have stopped closing, it warns, and suggests the remedy. */
cx_status cx_heat_bath_coupling(const cx_spin_law *law, cx_method method, const char *remedy,
                                cx_coupling **out, cx_error *err);

/* Every state must have a positive probability. */
cx_status cx_heat_bath_reversal(const cx_spin_law *law, const cx_sampler_options *options,
                                cx_reversal **out, cx_error *err);

#endif
