#include "models/potts/potts.h"
#include "formats/cluster_config.h"
#include "formats/model_config.h"

cx_status cx_load_potts(const cx_node *node, cx_model **out, cx_error *err)
{
    CX_TRY(cx_node_allow(node, (const char *const[]){CX_CLUSTER_KEYS, "pinned", NULL}, err));
    cx_cluster_parameters parameters;
    cx_status status = cx_cluster_from_config(node, true, &parameters, err);
    if (status == CX_OK)
        status = cx_pins_from_config(node, (cx_site_values){0, (int32_t)(parameters.q - 1), 1},
                                     &parameters.sites, err);
    if (status == CX_OK)
        status = cx_potts_new(&parameters, out, err);
    cx_sites_release(&parameters.sites);
    return status;
}
