/* The public ways to a model. */
#include "api/transitions.h"
#include "formats/model_config.h"
#include "formats/order_file.h"
#include "models/explicit/explicit.h"

cx_status cx_model_load(const char *path, cx_model **out, cx_error *err)
{
    cx_config *config;
    CX_TRY(cx_config_load(path, &config, err));
    cx_status status = cx_model_from_config(config, out, err);
    cx_config_free(config);
    return status;
}

cx_status cx_model_parse(const char *yaml, cx_model **out, cx_error *err)
{
    cx_config *config;
    CX_TRY(cx_config_parse(yaml, "cx_model_parse", ".", &config, err));
    const cx_node *root = cx_config_root(config), *model = cx_node_get(root, "model");
    cx_status status = cx_model_from_node(model ? model : root, out, err);
    cx_config_free(config);
    return status;
}

/* Takes over the chain. */
static cx_status model_of_chain(cx_chain *chain, const char *spec, cx_model **out, cx_error *err)
{
    cx_order *order;
    cx_status status = cx_order_read(spec, chain->size, NULL, &order, err);
    if (status == CX_OK)
        return cx_explicit_new(chain, order, out, err);
    cx_chain_free(chain);
    return status;
}

cx_status cx_model_from_matrix(size_t size, const double *matrix, const char *order, cx_model **out,
                               cx_error *err)
{
    cx_chain *chain;
    CX_TRY(cx_chain_of_matrix(size, matrix, &chain, err));
    return model_of_chain(chain, order, out, err);
}

cx_status cx_model_from_transitions(size_t size, const cx_transition *transitions, size_t count,
                                    const char *order, cx_model **out, cx_error *err)
{
    cx_chain *chain;
    CX_TRY(cx_chain_of_transitions(size, transitions, count, &chain, err));
    return model_of_chain(chain, order, out, err);
}
