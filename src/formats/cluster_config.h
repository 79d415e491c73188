/* The keys that `random_cluster` and `potts` share. */
#ifndef CX_FORMATS_CLUSTER_CONFIG_H
#define CX_FORMATS_CLUSTER_CONFIG_H

#include "formats/sites_config.h"
#include "models/random_cluster/random_cluster.h"

#define CX_CLUSTER_KEYS "type", CX_SITES_KEYS, "q", "p", "beta"

/* With `colours`, q must be whole and the boundary may be plus. Release out->sites afterwards, also
 * on failure. */
cx_status cx_cluster_from_config(const cx_node *model, bool colours, cx_cluster_parameters *out,
                                 cx_error *err);

#endif
