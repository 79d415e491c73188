/* Where a spin model lives: on a lattice or a graph, some of whose sites may be pinned. A lattice's
 * edges are listed only on demand, since its own kernels do without them. */
#ifndef CX_MODELS_SITES_H
#define CX_MODELS_SITES_H

#include "models/lattice.h"

enum { CX_UNPINNED = -1 };

/* Start from {0}. It owns its members. */
typedef struct cx_sites {
    uint32_t count;
    cx_lattice lattice; /* unless there is a graph */
    cx_graph *graph;    /* NULL for a lattice */
    int32_t *pins;      /* NULL, or for each site CX_UNPINNED or its value's rank: 0 is the least */
} cx_sites;

void cx_sites_release(cx_sites *sites);

static inline bool cx_sites_pinned(const cx_sites *sites, uint32_t site)
{
    return sites->pins && sites->pins[site] != CX_UNPINNED;
}

/* A new graph, without labels, of all the sites, pinned or not. The caller frees it. */
cx_status cx_sites_graph(const cx_sites *sites, cx_graph **out, cx_error *err);

/* For a model whose state is one number a site: sets `width`, `shape` and copies of the labels. */
cx_status cx_sites_describe(const cx_sites *sites, cx_model *model, cx_error *err);

#endif
