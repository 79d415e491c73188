/* cftp-monotone and cftp-envelope for a network: each lane follows a box that holds all paths. */
#ifndef CX_MODELS_NETWORK_ENVELOPE_H
#define CX_MODELS_NETWORK_ENVELOPE_H

#include "core/coupling.h"
#include "models/network/network.h"

/* The caller fills in `reason` and `window_hint`. The network must outlive the coupling. */
cx_status cx_network_envelope_new(const cx_network *network, cx_coupling **out, cx_error *err);

/* Rough nanoseconds for a step of one box, without vectors. */
double cx_network_plain_step_cost(const cx_network *network);

#endif
