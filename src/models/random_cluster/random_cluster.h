/* The random-cluster model: a set of open edges has probability proportional to q^clusters times
 * p for each open edge and 1 - p for each closed one. A state holds 1 for each open edge. */
#ifndef CX_MODELS_RANDOM_CLUSTER_RANDOM_CLUSTER_H
#define CX_MODELS_RANDOM_CLUSTER_RANDOM_CLUSTER_H

#include "models/sites.h"

/* Shared with the Potts model. An edge of weight w has 1 - exp(-beta w) for its own p. */
typedef struct cx_cluster_parameters {
    cx_sites sites;   /* no weight is negative */
    double q;         /* at least 1 */
    long double beta; /* infinite if p is 1 */
} cx_cluster_parameters;

/* The sites have an edge, no pins and no frame. The caller keeps them. */
cx_status cx_random_cluster_new(const cx_cluster_parameters *parameters, cx_model **out,
                                cx_error *err);

#endif
