#include "formats/chain_file.h"
#include "formats/explicit_config.h"
#include "formats/model_config.h"

#include <strings.h>

static cx_status read_matrix(const cx_node *node, const char *path, cx_chain **chain,
                             cx_rule **rule, cx_error *err)
{
    static const char *const times[] = {"auto", "discrete", "continuous", NULL};
    (void)rule;
    int time = CX_TIME_AUTO;
    const cx_node *order = cx_node_get(node, "order");
    cx_chain_options options = {.config = node->config};
    CX_TRY(cx_node_choice(cx_node_get(node, "time"), times, &time, err));
    CX_TRY(cx_node_bool(cx_node_get(node, "normalize"), &options.normalize, err));
    CX_TRY(cx_node_text(cx_node_get(node, "class"), &options.closed_class, err));
    options.time = (cx_time)time;
    /* Rules for partial orders, events, and a small chain's time reversal are found from the
     * numbers as written. */
    options.exact_if_small = true;
    bool in_file_order = !order || (order->kind == CX_SCALAR && !strcasecmp(order->text, "total"));
    options.exact = !in_file_order || cx_node_get(node, "algorithm");
    return cx_chain_read(path, &options, chain, err);
}

cx_status cx_load_matrix(const cx_node *node, cx_model **out, cx_error *err)
{
    static const char *const keys[] = {CX_EXPLICIT_KEYS, "time", "normalize", "class", NULL};
    CX_TRY(cx_node_allow(node, keys, err));
    return cx_explicit_from_node(node, read_matrix, out, err);
}
