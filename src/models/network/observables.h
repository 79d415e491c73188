/* What is measured on a network. A rate is measured by its value in the sampled state, whose mean
 * is the rate in the long run; arrivals are Poisson, so they see that state too. */
#ifndef CX_MODELS_NETWORK_OBSERVABLES_H
#define CX_MODELS_NETWORK_OBSERVABLES_H

#include "models/network/network.h"

/* Adds the observables to the model, and fills in `measures` and `offered_rate`. */
cx_status cx_network_add_observables(cx_network *network, cx_error *err);

cx_status cx_network_observe(const cx_model *model, const void *states, size_t count,
                             double *values, size_t stride, cx_error *err);
void cx_network_observe_one(const cx_model *model, size_t observable, const void *states,
                            size_t count, double *values, size_t stride);

#endif
