#include "models/sites.h"

#include "core/memory.h"

#include <stdlib.h>

void cx_sites_release(cx_sites *sites)
{
    cx_graph_free(sites->graph);
    free(sites->pins);
    *sites = (cx_sites){0};
}

cx_status cx_sites_graph(const cx_sites *sites, cx_graph **out, cx_error *err)
{
    const cx_graph *graph = sites->graph;
    if (!graph)
        return cx_lattice_graph(&sites->lattice, out, err);
    CX_TRY(cx_graph_new(graph->nodes, graph->edge_count, out, err));
    for (size_t e = 0; e < graph->edge_count; e++)
        (*out)->edges[e] = graph->edges[e];
    return CX_OK;
}

cx_status cx_sites_describe(const cx_sites *sites, cx_model *model, cx_error *err)
{
    model->width = sites->count;
    for (int axis = 0; !sites->graph && axis < sites->lattice.dimensions; axis++)
        model->shape[axis] = sites->lattice.sides[axis];
    if (!sites->graph || !sites->graph->labels)
        return CX_OK;
    model->labels = cx_alloc(sites->count, sizeof *model->labels, err);
    if (!model->labels)
        return CX_NO_MEMORY;
    model->label_count = sites->count;
    for (uint32_t site = 0; site < sites->count; site++) {
        model->labels[site] = cx_format(err, "%s", sites->graph->labels[site]);
        if (!model->labels[site])
            return CX_NO_MEMORY;
    }
    return CX_OK;
}
