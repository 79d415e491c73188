#include "models/plugin/plugin.h"

#include "core/memory.h"
#include "formats/model_config.h"

#include <dlfcn.h>
#include <stdlib.h>

/* A scalar's text, or a list's entries joined by commas. */
static cx_status parameter_text(const cx_node *node, char **out, cx_error *err)
{
    for (size_t k = 0; node && k < (node->kind == CX_LIST ? node->count : 1); k++) {
        const char *text = "";
        CX_TRY(cx_node_text(node->kind == CX_LIST ? node->items[k] : node, &text, err));
        char *longer = cx_format(err, "%s%s%s", k > 0 ? *out : "", k > 0 ? "," : "", text);
        if (!longer)
            return CX_NO_MEMORY;
        free(*out);
        *out = longer;
    }
    return CX_OK;
}

static cx_status build(const cx_node *node, const cx_plugin *plugin, cx_model **out, cx_error *err)
{
    static const char *const none[] = {NULL};
    const char *const *names = plugin->parameters ? plugin->parameters : none;
    const cx_node *parameters = cx_node_get(node, "parameters");
    if (parameters)
        CX_TRY(cx_node_allow(parameters, names, err));
    size_t count = 0;
    while (names[count])
        count++;
    char **values = cx_alloc(count, sizeof *values, err);
    cx_status status = values ? CX_OK : CX_NO_MEMORY;
    for (size_t k = 0; k < count && status == CX_OK; k++)
        status = parameter_text(cx_node_get(parameters, names[k]), &values[k], err);
    if (status == CX_OK) {
        status = cx_model_from_plugin(plugin, (const char *const *)values, out, err);
        if (status == CX_BAD_INPUT)
            cx_node_set_error(parameters ? parameters : node, err, "%s", err->message);
    }
    cx_strings_free(values, count);
    return status;
}

cx_status cx_load_plugin(const cx_node *node, cx_model **out, cx_error *err)
{
    static const char *const keys[] = {"type", "library", "parameters", NULL};
    const cx_node *file;
    const char *path;
    CX_TRY(cx_node_allow(node, keys, err));
    CX_TRY(cx_node_require(node, "library", &file, err));
    CX_TRY(cx_node_path(file, &path, err));
    void *library;
    const cx_plugin *plugin;
    if (cx_plugin_load(path, &library, &plugin, err) != CX_OK)
        return cx_node_fail(file, err, "%s", err->message);
    cx_status status = build(node, plugin, out, err);
    if (status == CX_OK)
        ((cx_plugin_model *)*out)->library = library;
    else
        dlclose(library);
    return status;
}
