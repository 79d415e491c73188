/* A random-cluster measure, laid out for sweeps.
 *
 * The bonds are put in an order that follows the numbering of the nodes, and cut into stretches.
 * The nodes that have bonds on both sides of a cut are its ports. All that a stretch needs to know
 * of the rest of the graph is which of its ports are joined out there. */
#ifndef CX_MODELS_RANDOM_CLUSTER_BONDS_H
#define CX_MODELS_RANDOM_CLUSTER_BONDS_H

#include "core/graph.h"

#include <stdbool.h>

/* A bond of weight w has p = 1 - exp(-beta w). It is not given as p, since a double near 1 is too
 * coarse: the chance that a bond opens between two clusters moves up to q times as far as p. */
typedef struct cx_bond_law {
    const cx_graph *graph; /* no weight is negative */
    const double *frame;   /* NULL, or for each node the weight of a bond to one more, 0 for none */
    long double beta;      /* infinite if p is 1 */
    double q;              /* at least 1 */
} cx_bond_law;

/* Minus the logarithm of 1 - p. */
static inline long double cx_bond_strength(long double beta, double weight)
{
    return weight > 0 ? beta * weight : 0;
}

typedef struct cx_ends {
    uint32_t u, v;
} cx_ends;

/* A bond opens if its word is below `sure`, or below `possible` while its ends are joined. */
typedef struct cx_odds {
    uint64_t sure, possible;
} cx_odds;

/* Within a stretch, nodes have numbers of its own, and the ports behind it come first. */
typedef struct cx_stretch {
    uint32_t first, count; /* its bonds */
    uint32_t nodes;
    uint32_t behind, ahead; /* how many ports the cut on each side has */
    size_t first_port;      /* in `ports`, of those ahead */
} cx_stretch;

typedef struct cx_bonds {
    uint32_t nodes; /* with the frame, which is the last if there is one */
    bool framed;
    uint32_t count;
    cx_ends *ends;
    cx_ends *local; /* the same, in the numbers of the bond's stretch */
    uint32_t *edge; /* of the graph, for each bond; UINT32_MAX for a bond to the frame */
    cx_odds *odds;  /* for each bond, or one for all if `uniform` */
    bool uniform;

    cx_stretch *stretches;
    size_t stretch_count;
    uint32_t *ports; /* ahead of each stretch, in its numbers and in the order of the next one's */
    size_t port_count;
    uint32_t most_nodes, most_bonds; /* in any stretch */
} cx_bonds;

/* A stretch has at least `least_stretch` bonds, which affects only speed. Costs O(nodes + edges).
 * Release *out afterwards, also on failure. */
cx_status cx_bonds_init(const cx_bond_law *law, uint32_t least_stretch, cx_bonds *out,
                        cx_error *err);
void cx_bonds_release(cx_bonds *bonds);

#endif
