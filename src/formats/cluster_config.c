#include "formats/cluster_config.h"

#include <math.h>

static cx_status read_q(const cx_node *model, bool colours, double *q, cx_error *err)
{
    const cx_node *node = NULL;
    CX_TRY(cx_node_require(model, "q", &node, err));
    if (colours) {
        uint64_t count = 0;
        CX_TRY(cx_node_count(node, 1, INT32_MAX, &count, err));
        *q = (double)count;
        return CX_OK;
    }
    CX_TRY(cx_node_number(node, -INFINITY, INFINITY, q, err));
    if (*q < 1)
        return cx_node_fail(node, err,
                            "must be at least 1, not %s: below 1 the heat bath on edges "
                            "is not monotone",
                            node->text);
    return CX_OK;
}

static cx_status read_strength(const cx_node *model, cx_cluster_parameters *out, cx_error *err)
{
    const cx_node *p = cx_node_get(model, "p"), *beta = cx_node_get(model, "beta");
    if (p && beta)
        return cx_node_fail(beta, err, "give either 'p' or 'beta', not both: p = 1 - exp(-beta)");
    if (!p && !beta)
        return cx_node_fail(model, err, "needs 'p' or 'beta', where p = 1 - exp(-beta)");
    double given = 0;
    CX_TRY(cx_node_number(p ? p : beta, 0, p ? 1 : INFINITY, &given, err));
    out->beta = p ? -log1pl(-given) : given;
    return CX_OK;
}

cx_status cx_cluster_from_config(const cx_node *model, bool colours, cx_cluster_parameters *out,
                                 cx_error *err)
{
    *out = (cx_cluster_parameters){0};
    CX_TRY(read_q(model, colours, &out->q, err));
    CX_TRY(read_strength(model, out, err));
    CX_TRY(cx_sites_from_config(model, colours, &out->sites, err));
    const cx_graph *graph = out->sites.graph;
    for (size_t e = 0; graph && e < graph->edge_count; e++) {
        cx_edge edge = graph->edges[e];
        if (edge.weight < 0)
            return cx_node_fail(cx_node_get(model, "graph"), err,
                                "the edge between nodes %u and %u has weight %g, and clusters need "
                                "weights of at least 0; `type: ising` takes either sign",
                                edge.u, edge.v, edge.weight);
    }
    return CX_OK;
}
