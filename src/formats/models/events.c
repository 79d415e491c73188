#include "formats/explicit_config.h"
#include "formats/model_config.h"
#include "formats/rule_file.h"

static cx_status read_events(const cx_node *node, const char *path, cx_chain **chain,
                             cx_rule **rule, cx_error *err)
{
    (void)node;
    CX_TRY(cx_rule_read(path, rule, err));
    return cx_rule_chain(*rule, chain, err);
}

cx_status cx_load_events(const cx_node *node, cx_model **out, cx_error *err)
{
    static const char *const keys[] = {CX_EXPLICIT_KEYS, NULL};
    CX_TRY(cx_node_allow(node, keys, err));
    return cx_explicit_from_node(node, read_events, out, err);
}
