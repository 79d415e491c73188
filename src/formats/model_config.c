#include "formats/model_config.h"

#include "core/decimal.h"
#include "core/memory.h"
#include "samplers/sampler.h"

#include <float.h>
#include <stdlib.h>
#include <string.h>

static const char *const model_types[] = {
#define CX_MODEL(name) #name,
#include "model_list.inc"
#undef CX_MODEL
    NULL};

static cx_model_loader *const model_loaders[] = {
#define CX_MODEL(name) cx_load_##name,
#include "model_list.inc"
#undef CX_MODEL
    NULL};

cx_status cx_model_from_config(const cx_config *config, cx_model **out, cx_error *err)
{
    const cx_node *model;
    CX_TRY(cx_node_require(cx_config_root(config), "model", &model, err));
    return cx_model_from_node(model, out, err);
}

cx_status cx_model_from_node(const cx_node *model, cx_model **out, cx_error *err)
{
    const cx_node *type;
    int index = 0;
    if (model->kind != CX_MAP)
        return cx_node_fail(model, err, "expected keys and values, such as {type: ising, ...}");
    CX_TRY(cx_node_require(model, "type", &type, err));
    CX_TRY(cx_node_choice(type, model_types, &index, err));
    return model_loaders[index](model, out, err);
}

static void put_item(cx_bytes *joined, size_t index, const char *text)
{
    cx_bytes_put(joined, ",", index > 0);
    cx_bytes_put(joined, text, strlen(text));
}

static cx_status put_file(const cx_node *node, cx_bytes *joined, cx_error *err)
{
    size_t count = 0;
    double *numbers;
    CX_TRY(cx_node_vector(node, -DBL_MAX, DBL_MAX, NULL, &count, &numbers, err));
    for (size_t k = 0; k < count; k++)
        put_item(joined, k, cx_decimal_of(numbers[k]).text);
    free(numbers);
    return CX_OK;
}

static cx_status put_node(const cx_node *node, cx_bytes *joined, cx_error *err)
{
    if (node->kind == CX_MAP) {
        static const char *const keys[] = {"file", "below", "above", NULL};
        CX_TRY(cx_node_allow(node, keys, err));
        if (node->count != 1)
            return cx_node_fail(node, err, "expected one of file, below and above");
        if (cx_node_get(node, "file"))
            return put_file(node->items[0], joined, err);
        put_item(joined, 0, cx_node_get(node, "below") ? "below " : "above ");
        node = node->items[0];
    }
    for (size_t k = 0; k < (node->kind == CX_LIST ? node->count : 1); k++) {
        const char *text = "";
        CX_TRY(cx_node_text(node->kind == CX_LIST ? node->items[k] : node, &text, err));
        put_item(joined, k, text);
    }
    return CX_OK;
}

/* `start` or `into` as the text that samplers read. A list, or {file: PATH}, gives its entries
 * joined by commas; {below: X} gives "below X". Leaves *out alone if `node` is NULL. */
static cx_status joined_text(const cx_node *node, char **out, cx_error *err)
{
    if (!node)
        return CX_OK;
    cx_bytes joined = {0};
    cx_status status = put_node(node, &joined, err);
    cx_bytes_put(&joined, "", 1);
    *out = (char *)joined.data;
    return joined.failed ? cx_fail(err, CX_NO_MEMORY, "out of memory") : status;
}

static cx_status read_method(const cx_node *node, cx_method *method, cx_error *err)
{
    const char *names[CX_METHOD_INCREMENTAL + 2] = {0};
    for (size_t k = 0; k + 1 < CX_COUNT(names); k++)
        names[k] = cx_method_name((cx_method)k);
    int index = CX_METHOD_AUTO;
    CX_TRY(cx_node_choice(node, names, &index, err));
    *method = (cx_method)index;
    return CX_OK;
}

static cx_status read_options(const cx_node *root, cx_sampler_options *options, cx_error *err)
{
    static const char *const timings[] = {"window", "exact", NULL};
    const uint64_t longest = UINT64_C(1) << 62;
    int timing = CX_TIMING_WINDOW;
    CX_TRY(read_method(cx_node_get(root, "method"), &options->method, err));
    CX_TRY(cx_node_choice(cx_node_get(root, "timing"), timings, &timing, err));
    options->timing = (cx_timing)timing;
    CX_TRY(cx_node_count(cx_node_get(root, "max_steps"), 1, longest, &options->max_steps, err));
    CX_TRY(
        cx_node_count(cx_node_get(root, "first_window"), 1, longest, &options->first_window, err));
    CX_TRY(cx_node_bool(cx_node_get(root, "restart"), &options->restart, err));
    CX_TRY(cx_node_bool(cx_node_get(root, "antithetic"), &options->antithetic, err));
    CX_TRY(cx_node_text(cx_node_get(root, "form"), &options->form, err));
    return cx_node_text(cx_node_get(root, "stop_on"), &options->stop_on, err);
}

/* Leads a sampler's error with the line that asked for the impossible: the key that the message
 * starts with, or else the method, or else the model. */
static void locate(const cx_node *root, cx_error *err)
{
    static const char *const keys[] = {CX_SAMPLER_KEYS};
    const cx_node *node = cx_node_get(root, "method");
    for (size_t k = 0; k < CX_COUNT(keys); k++)
        if (strncmp(err->message, keys[k], strlen(keys[k])) == 0 && cx_node_get(root, keys[k]))
            node = cx_node_get(root, keys[k]);
    if (!node || node->line == 0)
        node = cx_node_get(root, "model");
    if (node && node->line > 0)
        cx_error_prepend(err, "%s:%ld: ", node->origin, node->line);
    else if (node && node->origin)
        cx_error_prepend(err, "%s: ", node->origin);
}

cx_status cx_sampler_from_config(const cx_config *config, const cx_model *model, cx_sampler **out,
                                 cx_error *err)
{
    const cx_node *root = cx_config_root(config);
    cx_sampler_options options = {0};
    char *start = NULL, *into = NULL;
    cx_status status = read_options(root, &options, err);
    if (status == CX_OK)
        status = joined_text(cx_node_get(root, "start"), &start, err);
    if (status == CX_OK)
        status = joined_text(cx_node_get(root, "into"), &into, err);
    if (status == CX_OK) {
        options.start = start;
        options.into = into;
        status = cx_sampler_new(model, &options, out, err);
        if (status == CX_UNSUPPORTED || status == CX_BAD_INPUT)
            locate(root, err);
    }
    free(start);
    free(into);
    return status;
}
