/* cftp-cluster for the Ising model. */
#ifndef CX_MODELS_RANDOM_CLUSTER_ISING_CLUSTER_H
#define CX_MODELS_RANDOM_CLUSTER_ISING_CLUSTER_H

#include "core/coupling.h"
#include "models/ising/ising.h"

/* CX_UNSUPPORTED, with a witness, if a coupling between unpinned sites is negative or the fields,
 * with the frame and the pins folded in, have both signs. The model must outlive the coupling. */
cx_status cx_ising_cluster_coupling(const cx_ising *ising, cx_coupling **out, cx_error *err);

#endif
