#include "models/hard_core/hard_core.h"

#include "formats/model_config.h"
#include "formats/sites_config.h"

#include <stdlib.h>

static cx_status read_parameters(const cx_node *node, cx_sites *sites, double *fugacity,
                                 double **fugacities, cx_error *err)
{
    static const char *const keys[] = {"type", CX_SITES_KEYS, "fugacity", "pinned", NULL};
    const cx_node *given = NULL;
    CX_TRY(cx_node_allow(node, keys, err));
    CX_TRY(cx_sites_from_config(node, false, sites, err));
    CX_TRY(cx_node_require(node, "fugacity", &given, err));
    CX_TRY(cx_site_numbers_from_config(given, 0, sites, fugacity, fugacities, err));
    CX_TRY(cx_pins_from_config(node, (cx_site_values){0, 1, 1}, sites, err));
    cx_edge clash;
    bool found = false;
    CX_TRY(cx_hard_core_find_clash(sites, &found, &clash, err));
    if (found)
        return cx_node_fail(cx_node_get(node, "pinned"), err,
                            "sites %u and %u are neighbours, so they cannot both be occupied",
                            clash.u, clash.v);
    return CX_OK;
}

cx_status cx_load_hard_core(const cx_node *node, cx_model **out, cx_error *err)
{
    cx_sites sites = {0};
    double fugacity = 0, *fugacities = NULL;
    cx_status status = read_parameters(node, &sites, &fugacity, &fugacities, err);
    if (status == CX_OK)
        status = cx_hard_core_new(&sites, fugacity, fugacities, out, err);
    else
        cx_sites_release(&sites);
    free(fugacities);
    return status;
}
