/* The Potts model: pi(s) is proportional to exp(beta * the weight of the edges whose ends agree).
 * Colours run from 0 to q - 1, and the frame of a plus boundary has colour 0. */
#ifndef CX_MODELS_POTTS_POTTS_H
#define CX_MODELS_POTTS_POTTS_H

#include "models/random_cluster/random_cluster.h"

/* q is a whole number. Takes over the sites, also on failure. */
cx_status cx_potts_new(cx_cluster_parameters *parameters, cx_model **out, cx_error *err);

#endif
