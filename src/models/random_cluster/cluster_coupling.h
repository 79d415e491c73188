/* Monotone coupling from the past for a random-cluster measure, and through it for the spin models
 * whose samples are its clusters, coloured. */
#ifndef CX_MODELS_RANDOM_CLUSTER_CLUSTER_COUPLING_H
#define CX_MODELS_RANDOM_CLUSTER_CLUSTER_COUPLING_H

#include "core/coupling.h"
#include "models/random_cluster/bonds.h"

/* How clusters become a state. Each takes one of q colours at random, and the frame's takes its
 * own. A site of colour c holds low + step * c. */
typedef struct cx_palette {
    int32_t low, step;
    uint32_t frame_colour;
    const int32_t *pins; /* as in cx_sites: the nodes are the unpinned sites, in order */
} cx_palette;

/* Without a palette, a state is the graph's edges, 1 where open. The coupling keeps nothing of
 * `law` and `palette` but palette->pins, which must outlive it, as must `model`. */
cx_status cx_cluster_coupling_new(const cx_model *model, const cx_bond_law *law,
                                  const cx_palette *palette, const char *reason, cx_coupling **out,
                                  cx_error *err);

#endif
