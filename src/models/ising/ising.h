/* The Ising model: pi(s) is proportional to exp(beta (sum over edges of J s_v s_w + sum of h_v
 * s_v)), where J is `coupling` times the edge's weight. The frame of a plus boundary holds the high
 * spin. */
#ifndef CX_MODELS_ISING_ISING_H
#define CX_MODELS_ISING_ISING_H

#include "core/isa.h"
#include "models/heat_bath/law.h"

typedef struct cx_ising_parameters {
    cx_sites sites;
    double beta, coupling;
    double field;    /* at every site, unless there are `fields` */
    double *fields;  /* NULL, or one for each site */
    int8_t spins[2]; /* the low value and the high one */
} cx_ising_parameters;

typedef struct cx_ising {
    cx_model model;
    cx_ising_parameters given;
    cx_spin_law law;
    cx_isa isa;
    cx_graph *listed; /* the edges, for measuring; NULL for a lattice that is measured by rows */

    /* What cx_ising_rank_methods() found. */
    cx_method favourite; /* the method that a rule prefers, or CX_METHOD_AUTO */
    char why[100];       /* and why */
    bool may_stick;      /* the heat bath might never coalesce, and no pilot will show it */
    const char *remedy;  /* what to do if it does not */
} cx_ising;

/* Whether the energy, and beta times it, stay below CX_LARGEST_LOG_ODDS. */
bool cx_ising_in_range(const cx_ising_parameters *given);

/* The parameters must be in range. Takes over what they own, also on failure. */
cx_status cx_ising_new(cx_ising_parameters *parameters, cx_model **out, cx_error *err);

/* Sets the model's candidates for `auto`, from its parameters alone. */
cx_status cx_ising_rank_methods(cx_ising *ising, cx_error *err);

/* The same law in normal form. Its nodes are the unpinned sites, in order, with spins x = -1 or +1:
 * pi(x) is proportional to exp(sum over edges of weight x_u x_v + sum of field[v] x_v).
 * Beta, the coding of spins, the frame and the pins are folded in. There may be no nodes at all. */
typedef struct cx_ising_form {
    cx_graph *graph; /* no weight is 0 */
    double *field;
    uint32_t *site; /* of each node */
} cx_ising_form;

/* Costs O(sites + edges). Release *out afterwards, also on failure. */
cx_status cx_ising_form_init(const cx_ising *ising, cx_ising_form *out, cx_error *err);
void cx_ising_form_release(cx_ising_form *form);

/* A bond to the frame from a field this weak would open less often than any step is accurate to. */
#define CX_NEGLIGIBLE_FIELD 0x1p-54

/* The strongest field down and up, as sizes, and their sites. A negligible one counts as 0. */
typedef struct cx_ising_pulls {
    double size[2];
    uint32_t site[2];
} cx_ising_pulls;

cx_ising_pulls cx_ising_form_pulls(const cx_ising_form *form);

/* Advice if the pulls are opposed, but one so weakly that it looks like rounding; else NULL. */
const char *cx_ising_rounding_advice(cx_ising_pulls pulls);

#endif
