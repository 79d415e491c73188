/* Square lattices of one to three dimensions. Sites are numbered in row-major order.
 *
 * Two sites are joined at most once and no site to itself, so a periodic side of 1 or 2 is the same
 * as a free one. A plus boundary is a free lattice inside a frame of fixed sites. */
#ifndef CX_MODELS_LATTICE_H
#define CX_MODELS_LATTICE_H

#include "core/graph.h"
#include "core/model.h"

typedef enum cx_boundary { CX_PERIODIC, CX_FREE, CX_PLUS } cx_boundary;

typedef struct cx_lattice {
    int dimensions;
    uint32_t sides[CX_MAX_DIMENSIONS]; /* slowest first; their product is at most INT32_MAX */
    cx_boundary boundary;
} cx_lattice;

uint32_t cx_lattice_sites(const cx_lattice *lattice);
size_t cx_lattice_edges(const cx_lattice *lattice);

/* The difference in number between neighbours along `axis`. */
uint32_t cx_lattice_stride(const cx_lattice *lattice, int axis);

/* Whether an extra edge joins the last site along `axis` to the first. */
bool cx_lattice_wraps(const cx_lattice *lattice, int axis);

/* How many of the site's neighbours belong to the frame; 0 unless the boundary is plus. */
int cx_lattice_frame_neighbours(const cx_lattice *lattice, uint32_t site);

/* The edges between sites, of weight 1: for each site in turn, the edge to its successor along each
 * axis, slowest axis first. The caller frees the graph. */
cx_status cx_lattice_graph(const cx_lattice *lattice, cx_graph **out, cx_error *err);

#endif
