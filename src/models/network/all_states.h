/* cftp-all for a small network: each lane follows the set of states that remain. */
#ifndef CX_MODELS_NETWORK_ALL_STATES_H
#define CX_MODELS_NETWORK_ALL_STATES_H

#include "core/coupling.h"
#include "models/network/network.h"

/* Fails as cx_listing_init() does. The coupling's reason starts with `why`. The network must
 * outlive the coupling. */
cx_status cx_network_all_states_new(const cx_network *network, const char *why, cx_coupling **out,
                                    cx_error *err);

#endif
