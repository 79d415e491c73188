/* Monotone coupling from the past for a random-cluster measure, and through it for the spin models
 * whose samples are its clusters, coloured. */
#ifndef CX_MODELS_RANDOM_CLUSTER_CLUSTER_COUPLING_H
#define CX_MODELS_RANDOM_CLUSTER_CLUSTER_COUPLING_H

#include "core/coupling.h"
#include "core/graph.h"

/* How clusters become a state. Each takes one of q colours at random, and the frame's takes its
 * own. A site of colour c holds low + step * c. */
typedef struct cx_palette {
    int32_t low, step;
    uint32_t frame_colour;
    const int32_t *pins; /* as in cx_sites: the nodes are the unpinned sites, in order */
} cx_palette;

typedef struct cx_cluster_law {
    const cx_graph *graph; /* each weight is its edge's p */
    const double *frame;   /* NULL, or for each node the p of its bond to the frame */
    double q;
    const cx_palette *palette; /* NULL if a state is the graph's edges, 1 where open */
} cx_cluster_law;

/* The coupling keeps nothing of `law` but palette->pins, which must outlive it, as must `model`. */
cx_status cx_cluster_coupling_new(const cx_model *model, const cx_cluster_law *law,
                                  const char *reason, cx_coupling **out, cx_error *err);

#endif
