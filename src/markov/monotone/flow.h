/* Strassen's theorem as a maximum flow: one law lies below another just if its surplus can be
 * carried along the order to where it falls short. What the two laws share stays in place. */
#ifndef CX_MARKOV_MONOTONE_FLOW_H
#define CX_MARKOV_MONOTONE_FLOW_H

#include "markov/monotone/mixture.h"

typedef struct cx_arc {
    uint32_t source, sink; /* indices of nodes */
    size_t next;           /* 1 + the sink's next arc, or 0 */
    mpz_t amount;          /* over the mixture's scale; may be 0 */
} cx_arc;

typedef struct cx_flow_node {
    uint32_t state, key;
    size_t first_arc; /* of a sink, plus 1 */
    size_t via;       /* in a search: the source that reached a sink, the arc that did a source */
    uint32_t search;  /* the last one that reached a source */
    bool stuck;       /* a source on the near side of the minimum cut */
} cx_flow_node;

/* Start from {0}. One thread uses it. */
typedef struct cx_flow {
    cx_flow_node *sources, *sinks;
    uint32_t source_count, sink_count;
    cx_arc *arcs;
    size_t arc_count;

    uint64_t *bits; /* sets of sinks: the open, the cut off, the seen, and those of each source */
    uint32_t *queue;
    size_t words, node_room, arc_room, arcs_made, bit_room, queue_room;
} cx_flow;

/* Carries the mixture's positive part in `direction` to its negative part, as far as that goes.
 * The mixture is left with the rest, and *stranded is the mass of its positive part. That is also
 * the mixture's former sum over all the states at or beyond the stuck sources. */
cx_status cx_flow_carry(cx_flow *flow, cx_mixture *mixture, cx_direction direction,
                        double *stranded, cx_error *err);

/* Once, after the flow: turns the ends of the arcs from nodes into states, and sorts by them. */
void cx_flow_sort_arcs(cx_flow *flow);

void cx_flow_clear(cx_flow *flow);

#endif
