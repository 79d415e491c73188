/* A sweeper runs heat-bath sweeps on a lower and an upper bound for each of a group of replicas.
 *
 * A site's lower bound is updated as if each neighbour took whichever of its two bounds makes the
 * site least likely to come up, and its upper bound likewise, with the same random number. So every
 * state between the bounds stays between them (Haggstrom and Nelander 1999; Huber 2004). Without
 * frustration the bounds are made of the two extreme paths of Propp and Wilson, and lose nothing.
 * A sweeper's own struct begins with a cx_sweeper. */
#ifndef CX_MODELS_HEAT_BATH_SWEEPER_H
#define CX_MODELS_HEAT_BATH_SWEEPER_H

#include "core/isa.h"
#include "core/pcg.h"
#include "models/heat_bath/law.h"

enum { CX_SWEEP_LANES = 16 }; /* the most replicas in a group */
enum { CX_LOWER, CX_UPPER };

typedef struct cx_sweeper cx_sweeper;

typedef struct cx_sweep_group {
    cx_key keys[CX_SWEEP_LANES];
    uint64_t mirrors[CX_SWEEP_LANES];
    void *bounds;  /* group_bytes, laid out the same on each instruction set; aligned to 64 */
    void *scratch; /* scratch_bytes, which hold nothing between calls; aligned to 64 */
} cx_sweep_group;

/* A set of `lanes` has one bit for each replica of the group. */
typedef struct cx_sweeper_ops {
    void (*free)(cx_sweeper *sweeper);

    /* Makes these lanes hold every state. */
    void (*spread)(const cx_sweeper *sweeper, void *bounds, uint32_t lanes);

    /* Runs sweeps from, from - 1, .., to + 1. */
    void (*run)(const cx_sweeper *sweeper, const cx_sweep_group *group, uint64_t from, uint64_t to,
                int threads);

    /* The lanes whose bounds differ. */
    uint32_t (*apart)(const cx_sweeper *sweeper, const void *bounds);

    /* Writes one lane's CX_LOWER or CX_UPPER bound as a state. */
    void (*write)(const cx_sweeper *sweeper, const void *bounds, int lane, int side, int8_t *state);
} cx_sweeper_ops;

struct cx_sweeper {
    const cx_sweeper_ops *ops;
    size_t lanes; /* replicas in a group */
    size_t group_bytes, scratch_bytes;
    double step_cost; /* rough nanoseconds for one sweep of one lane */
};

/* Any law, with replicas side by side in a vector. */
cx_status cx_graph_sweeper_new(const cx_spin_law *law, cx_isa isa, cx_sweeper **out, cx_error *err);

/* Whether the sites are a lattice that fills enough of a vector's bits to be worth the next. */
bool cx_lattice_sweeper_suits(const cx_sites *sites);

/* A lattice of two or three dimensions, with one replica's sites in the bits of a vector. */
cx_status cx_lattice_sweeper_new(const cx_spin_law *law, cx_isa isa, cx_sweeper **out,
                                 cx_error *err);

#endif
