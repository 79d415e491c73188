#include "fuzz.h"

#include "formats/graph_file.h"

#include <math.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    cx_error err = {0};
    cx_graph *graph;
    if (!succeeded(cx_graph_read(write_input("graph", data, size), &graph, &err), &err))
        return 0;
    for (const cx_edge *edge = graph->edges; edge < graph->edges + graph->edge_count; edge++) {
        REQUIRE(edge->u < edge->v && edge->v < graph->nodes && isfinite(edge->weight));
        for (const cx_edge *other = graph->edges; other < edge; other++)
            REQUIRE(other->u != edge->u || other->v != edge->v);
    }
    cx_graph_free(graph);
    return 0;
}
