/* An undirected weighted graph, as spin models take it. */
#ifndef CX_CORE_GRAPH_H
#define CX_CORE_GRAPH_H

#include "core/error.h"

#include <stddef.h>
#include <stdint.h>

typedef struct cx_edge {
    uint32_t u, v; /* u < v */
    double weight;
} cx_edge;

/* Each edge stands once, and there are no loops. The graph owns its arrays. */
typedef struct cx_graph {
    uint32_t nodes;
    size_t edge_count;
    cx_edge *edges;
    char **labels; /* NULL, or one for each node */
} cx_graph;

/* A graph with zeroed room for `edge_count` edges. */
cx_status cx_graph_new(uint32_t nodes, size_t edge_count, cx_graph **out, cx_error *err);
void cx_graph_free(cx_graph *graph);

#endif
