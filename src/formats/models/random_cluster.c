#include "formats/cluster_config.h"
#include "formats/model_config.h"

static cx_status require_an_edge(const cx_node *node, const cx_sites *sites, cx_error *err)
{
    if (sites->graph ? sites->graph->edge_count > 0 : sites->count > 1)
        return CX_OK;
    return cx_node_fail(cx_node_get(node, sites->graph ? "graph" : "lattice"), err,
                        "has no edges, so there is nothing to sample");
}

cx_status cx_load_random_cluster(const cx_node *node, cx_model **out, cx_error *err)
{
    CX_TRY(cx_node_allow(node, (const char *const[]){CX_CLUSTER_KEYS, NULL}, err));
    cx_cluster_parameters parameters;
    cx_status status = cx_cluster_from_config(node, false, &parameters, err);
    if (status == CX_OK)
        status = require_an_edge(node, &parameters.sites, err);
    if (status == CX_OK)
        status = cx_random_cluster_new(&parameters, out, err);
    cx_sites_release(&parameters.sites);
    return status;
}
