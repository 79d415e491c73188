/* The graph in which one stretch's questions of connectivity are answered. Whatever stays joined
 * for the rest of the stretch is merged into one node. The open bonds that still await their update
 * hang between such nodes. */
#ifndef CX_MODELS_RANDOM_CLUSTER_QUOTIENT_H
#define CX_MODELS_RANDOM_CLUSTER_QUOTIENT_H

#include "models/forest.h"
#include "models/random_cluster/bonds.h"

/* A member of a node's ring of half bonds. Link v heads the ring of node v, and links
 * nodes + 2b and nodes + 2b + 1 are the halves of bond b. */
typedef struct cx_link {
    uint32_t next, previous;
    uint32_t far; /* the node at the bond's other end */
} cx_link;

typedef struct cx_quotient {
    uint32_t nodes;
    uint32_t *parent; /* the forest of merged nodes; only roots have rings */
    cx_link *links;
    uint32_t *mark; /* the side of the search that last reached each root */
    uint32_t sides; /* numbers given to sides so far */
    uint32_t *queues[2];
} cx_quotient;

/* Empties the rings. The caller has filled `parent`. */
static inline void cx_quotient_begin(cx_quotient *graph, uint32_t nodes)
{
    graph->nodes = nodes;
    graph->sides = 0;
    for (uint32_t node = 0; node < nodes; node++) {
        graph->links[node].next = graph->links[node].previous = node;
        graph->mark[node] = 0;
    }
}

static inline void cx_ring_append(cx_link *links, uint32_t head, uint32_t half, uint32_t far)
{
    uint32_t last = links[head].previous;
    links[half] = (cx_link){head, last, far};
    links[last].next = links[head].previous = half;
}

static inline void cx_ring_remove(cx_link *links, uint32_t half)
{
    cx_link link = links[half];
    links[link.previous].next = link.next;
    links[link.next].previous = link.previous;
}

/* Hangs a bond between two roots. */
static inline void cx_quotient_hang(cx_quotient *graph, uint32_t bond, uint32_t a, uint32_t b)
{
    cx_ring_append(graph->links, a, graph->nodes + 2 * bond, b);
    cx_ring_append(graph->links, b, graph->nodes + 2 * bond + 1, a);
}

static inline void cx_quotient_drop(cx_quotient *graph, uint32_t bond)
{
    cx_ring_remove(graph->links, graph->nodes + 2 * bond);
    cx_ring_remove(graph->links, graph->nodes + 2 * bond + 1);
}

/* Merges two distinct roots: splices their rings, and takes the later one's head out. */
static inline void cx_quotient_merge(cx_quotient *graph, uint32_t a, uint32_t b)
{
    uint32_t kept = a < b ? a : b, gone = a < b ? b : a;
    cx_link *links = graph->links;
    uint32_t kept_last = links[kept].previous, gone_last = links[gone].previous;
    graph->parent[gone] = kept;
    links[kept_last].next = gone;
    links[gone].previous = kept_last;
    links[gone_last].next = kept;
    links[kept].previous = gone_last;
    cx_ring_remove(links, gone);
}

/* One side of a breadth-first search. */
typedef struct cx_search_side {
    uint32_t *queue;
    uint32_t taken, queued;
    uint32_t at; /* a half bond, or a head where a ring has ended */
    uint32_t mark;
} cx_search_side;

typedef enum cx_search_news { CX_SEARCH_GOES_ON, CX_SEARCH_ENDS, CX_SEARCH_MEETS } cx_search_news;

/* Follows one half bond. */
static inline cx_search_news cx_search_step(cx_quotient *graph, cx_search_side *side)
{
    while (side->at < graph->nodes) {
        if (side->taken == side->queued)
            return CX_SEARCH_ENDS;
        side->at = graph->links[side->queue[side->taken++]].next;
    }
    cx_link link = graph->links[side->at];
    uint32_t far = cx_forest_root(graph->parent, link.far), mark = graph->mark[far];
    if (mark == (side->mark ^ 1))
        return CX_SEARCH_MEETS;
    side->at = link.next;
    graph->mark[far] = side->mark;
    side->queue[side->queued] = far;
    side->queued += mark != side->mark;
    return CX_SEARCH_GOES_ON;
}

static inline cx_search_side cx_search_from(cx_quotient *graph, uint32_t root, uint32_t which)
{
    graph->mark[root] = graph->sides + which;
    return (cx_search_side){graph->queues[which], 0, 0, graph->links[root].next, graph->mark[root]};
}

/* Whether hanging bonds join two distinct roots. It searches from both in turn, so it costs no
 * more than twice the smaller of their clusters. */
static inline bool cx_quotient_joins(cx_quotient *graph, uint32_t a, uint32_t b)
{
    graph->sides += 2;
    cx_search_side one = cx_search_from(graph, a, 0), other = cx_search_from(graph, b, 1);
    cx_search_news news;
    do {
        news = cx_search_step(graph, &one);
        if (news == CX_SEARCH_GOES_ON)
            news = cx_search_step(graph, &other);
    } while (news == CX_SEARCH_GOES_ON);
    return news == CX_SEARCH_MEETS;
}

#endif
