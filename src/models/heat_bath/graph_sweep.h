/* The sweeper for any graph: sixteen replicas, each with one bit of a node's bounds.
 *
 * A node comes up if its 64-bit word is below cx_spin_threshold() of its log-odds. The kernel
 * compares the logit of the word's top half with a sum of rounded weights, and wherever the two are
 * too close for that to be certain it asks cx_graph_sweep_settle(). So its rounding reaches no
 * sample.
 *
 * In sweep s a replica's stream is that of child s of its key. Word k gives its top 32 bits to node
 * 2k and the others to node 2k + 1. Node v's lower half is drawn from child v of the sweep's key.
 */
#ifndef CX_MODELS_HEAT_BATH_GRAPH_SWEEP_H
#define CX_MODELS_HEAT_BATH_GRAPH_SWEEP_H

#include "models/heat_bath/sweeper.h"
#include "models/heat_bath/system.h"

/* In a dense graph nodes are bundled, and one look-up adds the weights of a whole bundle. */
enum { CX_BUNDLE = 3, CX_BUNDLE_CODES = 1 << CX_BUNDLE };

/* The kernel's logits, to base 2, are within this of the truth. */
#define CX_LOGIT_ERROR 3e-4

/* A node's log-odds, to base 2, are within margin - CX_LOGIT_ERROR of unit * (bias + its terms). */
typedef struct cx_graph_row {
    size_t end; /* of its terms, which start where those of the node before end */
    int32_t bias;
    float unit, margin;
} cx_graph_row;

typedef struct cx_graph_sweeper cx_graph_sweeper;
typedef void cx_graph_sweep_kernel(const cx_graph_sweeper *sweeper, const cx_sweep_group *group,
                                   uint64_t from, uint64_t to);
CX_KERNEL_DECLARE(cx_graph_sweep_kernel, cx_graph_sweep);

/* Bounds are uint16_t[nodes][2]. Scratch, if dense, is int32_t[bundles][2][CX_SWEEP_LANES]. */
struct cx_graph_sweeper {
    cx_sweeper base;
    cx_spin_system system;
    cx_graph_sweep_kernel *kernel;
    bool dense;
    cx_graph_row *rows;
    /* Of each term: twice the node or bundle, plus the side that the lower bound reads. */
    uint32_t *sources;
    /* Of each term: one weight, or if dense the sum of the weights for each code. */
    int32_t *weights;
};

/* The node's new bounds in one lane, exactly: the lower in bit 0 and the upper in bit 1. */
unsigned cx_graph_sweep_settle(const cx_spin_system *system, const cx_sweep_group *group,
                               uint64_t step, uint32_t node, int lane, uint32_t top_half);

#endif
