/* A spin law on its unpinned sites, as lists of neighbours in the order of a sweep. */
#ifndef CX_MODELS_HEAT_BATH_SYSTEM_H
#define CX_MODELS_HEAT_BATH_SYSTEM_H

#include "models/heat_bath/law.h"

/* Node v's log-odds are bias[v] + slope * (the sum of the weights of its links to up nodes).
 * Nodes are in the order of their sites. */
typedef struct cx_spin_system {
    uint32_t nodes;
    size_t *first; /* v's links are first[v] .. first[v + 1] - 1 */
    uint32_t *neighbour;
    double *weight; /* never 0 */
    long double *bias;
    long double slope; /* not negative */

    uint32_t *site; /* of each node */
    int8_t *blank;  /* a state whose pinned sites are filled in */
    size_t width;   /* of a state */
    int8_t spins[2];
} cx_spin_system;

/* Costs O(sites + edges). Release *out afterwards, also on failure. */
cx_status cx_spin_system_init(const cx_spin_law *law, cx_spin_system *out, cx_error *err);
void cx_spin_system_release(cx_spin_system *system);

/* Looks for nodes whose order can be turned over so that no weight is negative; the heat bath is
 * then monotone. Sets turned[v], for each node, to whether it is one. CX_UNSUPPORTED, naming an
 * edge, if a cycle has an odd number of negative weights. */
cx_status cx_spin_system_balance(const cx_spin_system *system, uint8_t *turned, cx_error *err);

#endif
