/* Which coupling serves a network, and what the user is told if none does. */
#ifndef CX_MODELS_NETWORK_METHODS_H
#define CX_MODELS_NETWORK_METHODS_H

#include "models/network/network.h"

/* Sets `envelope_steps`, by a trial of up to a second, and the model's `candidates` and `race`. */
cx_status cx_network_list_methods(cx_network *network, cx_error *err);

/* The model's `coupling`. */
cx_status cx_network_coupling(const cx_model *model, cx_method method, cx_coupling **out,
                              cx_error *err);

#endif
