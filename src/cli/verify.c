#include "cli/verify.h"

#include "formats/model_config.h"

#include <string.h>

/* The config decides what is built, so it is the config's type that must not be `plugin`: reading
 * someone's result must never run a library that it names. */
static cx_status build_model(const cx_config *config, cx_model **out, cx_error *err)
{
    const char *type = "";
    const cx_node *model = cx_node_get(cx_config_root(config), "model");
    CX_TRY(cx_node_text(cx_node_get(model, "type"), &type, err));
    if (strcasestr(type, "plugin"))
        return cx_fail(err, CX_UNSUPPORTED, "a plugin's law is not known");
    cx_error quiet = {0}; /* its notes were given when the run began */
    cx_status status = cx_model_from_config(config, out, &quiet);
    return status == CX_OK ? CX_OK : cx_fail(err, status, "%s", quiet.message);
}

static cx_status check_same(const cx_model *built, const cx_model *stored, cx_error *err)
{
    bool same = built->element == stored->element && built->width == stored->width &&
                built->value_high == stored->value_high &&
                built->observable_count == stored->observable_count;
    for (size_t k = 0; same && k < built->observable_count; k++)
        same = strcmp(built->observables[k].name, stored->observables[k].name) == 0;
    if (!same)
        return cx_fail(err, CX_BAD_INPUT,
                       "the model's files have changed since the run: it has other states now");
    return CX_OK;
}

static cx_status add_rows(void *verifier, const cx_rows *rows, cx_error *err)
{
    (void)err;
    cx_verifier_add(verifier, rows);
    return CX_OK;
}

static cx_status verify_result(cx_result_reader *reader, size_t index, size_t together,
                               cx_verification *out, cx_error *err)
{
    const cx_results *results = cx_result_reader_contents(reader);
    const cx_result *result = &results->items[index];
    cx_config *config = NULL;
    cx_model *model = NULL;
    cx_verifier *verifier = NULL;
    cx_status status = cx_config_parse(result->info.config, "the stored config", ".", &config, err);
    if (status == CX_OK)
        status = build_model(config, &model, err);
    if (status == CX_OK)
        status = check_same(model, result->model, err);
    if (status == CX_OK)
        status = cx_verifier_new(model, result->tally, &verifier, err);
    if (status != CX_OK && results->key_count > 0)
        cx_error_prepend(err, "%s: cannot verify point %zu: ", results->path, index);
    else if (status != CX_OK)
        cx_error_prepend(err, "%s: cannot verify: ", results->path);
    if (status == CX_OK)
        status = cx_result_reader_scan(reader, index, add_rows, verifier, err);
    if (status == CX_OK)
        status = cx_verifier_finish(verifier, together, out, err);
    cx_verifier_free(verifier);
    cx_model_free(model);
    cx_config_free(config);
    return status;
}

cx_status cx_verify_results(cx_result_reader *reader, size_t first, size_t end,
                            cx_verification *out, cx_error *err)
{
    for (size_t index = first; index < end; index++)
        CX_TRY(verify_result(reader, index, end - first, &out[index], err));
    return CX_OK;
}
