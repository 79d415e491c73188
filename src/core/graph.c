#include "core/graph.h"

#include "core/memory.h"

#include <stdlib.h>

cx_status cx_graph_new(uint32_t nodes, size_t edge_count, cx_graph **out, cx_error *err)
{
    cx_graph *graph = cx_alloc(1, sizeof *graph, err);
    if (!graph)
        return CX_NO_MEMORY;
    graph->nodes = nodes;
    graph->edge_count = edge_count;
    graph->edges = cx_alloc(edge_count, sizeof *graph->edges, err);
    if (!graph->edges) {
        free(graph);
        return CX_NO_MEMORY;
    }
    *out = graph;
    return CX_OK;
}

void cx_graph_free(cx_graph *graph)
{
    if (!graph)
        return;
    cx_strings_free(graph->labels, graph->nodes);
    free(graph->edges);
    free(graph);
}
