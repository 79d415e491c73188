/* A sweeper as a coupling: it keeps the sampler's lanes in the sweeper's groups. */
#ifndef CX_MODELS_HEAT_BATH_LANES_H
#define CX_MODELS_HEAT_BATH_LANES_H

#include "core/coupling.h"
#include "models/heat_bath/sweeper.h"

/* Takes over the sweeper, also on failure. `width` is that of a state. The reason is left empty. */
cx_status cx_sweeper_coupling(cx_sweeper *sweeper, size_t width, cx_coupling **out, cx_error *err);

#endif
