#include "models/plugin/plugin.h"

#include "core/memory.h"

#include <dlfcn.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define MOST_NUMBERS ((size_t)1 << 32) /* in a state, and words in a step */

static cx_status check_version(const cx_plugin *plugin, cx_error *err)
{
    if (plugin->version >= 1 && plugin->version <= CX_PLUGIN_VERSION)
        return CX_OK;
    return cx_fail(err, CX_BAD_INPUT,
                   "the plugin is for interface version %d, and this release loads versions up to "
                   "%d; set `.version = CX_PLUGIN_VERSION` and build it against this release",
                   plugin->version, CX_PLUGIN_VERSION);
}

cx_status cx_plugin_load(const char *path, void **library, const cx_plugin **plugin, cx_error *err)
{
    /* A name without a slash would be looked for among the system's libraries. */
    char *located = cx_format(err, "%s%s", strchr(path, '/') ? "" : "./", path);
    if (!located)
        return CX_NO_MEMORY;
    void *handle = dlopen(located, RTLD_NOW | RTLD_LOCAL);
    free(located);
    if (!handle)
        return cx_fail(err, CX_BAD_INPUT, "cannot load the plugin: %s", dlerror());
    *plugin = dlsym(handle, "cx_plugin_definition");
    cx_status status = *plugin
                           ? check_version(*plugin, err)
                           : cx_fail_at(err, path, 0, "it does not define cx_plugin_definition");
    if (status == CX_OK)
        *library = handle;
    else
        dlclose(handle);
    return status;
}

void cx_plugin_words(const cx_plugin_model *model, cx_key key, uint64_t mirror, uint64_t *words)
{
    cx_pcg pcg = cx_pcg_of_key(key);
    for (size_t k = 0, count = model->chain.words; k < count; k++)
        words[k] = cx_pcg_next(&pcg) ^ mirror;
}

void cx_plugin_move_bounds(const cx_plugin_model *model, bool by_envelope, char *bounds,
                           const uint64_t *words)
{
    const void *data = model->chain.data;
    if (by_envelope) {
        model->plugin->envelope(data, bounds, bounds + model->stride, words);
    } else {
        model->plugin->update(data, bounds, words);
        model->plugin->update(data, bounds + model->stride, words);
    }
}

static void model_free(cx_model *base)
{
    cx_plugin_model *model = (cx_plugin_model *)base;
    if (model->opened && model->plugin->close)
        model->plugin->close(model->chain.data);
    if (model->library)
        dlclose(model->library);
    free(model->extremes);
}

static cx_status observe(const cx_model *base, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    const cx_plugin_model *model = (const cx_plugin_model *)base;
    if (base->observable_count == 0)
        return CX_OK;
    double *row = cx_alloc(base->observable_count, sizeof *row, err);
    if (!row)
        return CX_NO_MEMORY;
    cx_status status = CX_OK;
    for (size_t i = 0; i < count && status == CX_OK; i++) {
        model->plugin->observe(model->chain.data, (const char *)states + i * model->bytes, row);
        for (size_t k = 0; k < base->observable_count; k++) {
            const cx_observable *observable = &base->observables[k];
            values[k * stride + i] = row[k];
            if (!isfinite(row[k]) || row[k] < observable->low || row[k] > observable->high)
                status = cx_fail(err, CX_FAILED, "the plugin gave %g for '%s', outside its range",
                                 row[k], observable->name);
        }
    }
    free(row);
    return status;
}

static const cx_model_ops plugin_ops = {
    .free = model_free,
    .observe = observe,
    .coupling = cx_plugin_coupling,
    .reversal = cx_plugin_reversal,
};

/* What is wrong with the definition, or NULL. */
static const char *fault_of_plugin(const cx_plugin *plugin)
{
    if (!plugin->open || !plugin->update || !plugin->extremes)
        return "must define open, update and extremes";
    if (!plugin->monotone && !plugin->envelope)
        return "must either be monotone or define an envelope";
    if (!plugin->reverse != !plugin->impute)
        return "must define both of reverse and impute, or neither";
    return NULL;
}

static const char *fault_of_chain(const cx_plugin *plugin, const cx_plugin_chain *chain)
{
    if (chain->element != CX_INT8 && chain->element != CX_INT32)
        return "must set element to CX_INT8 or CX_INT32";
    if (chain->width < 1 || chain->width > MOST_NUMBERS || chain->words < 1 ||
        chain->words > MOST_NUMBERS)
        return "must set width and words, each from 1 to 2^32";
    bool narrow = chain->element == CX_INT8;
    if (chain->low > chain->high || chain->low < (narrow ? -INT8_MAX : 0) ||
        (narrow && chain->high > INT8_MAX))
        return "must set low <= high, within -127 .. 127 for CX_INT8 and from 0 for CX_INT32";
    double sites = 1;
    for (size_t d = 0; d < CX_MAX_DIMENSIONS && chain->shape[d] > 0; d++)
        sites *= (double)chain->shape[d];
    if (chain->shape[0] > 0 && sites != (double)chain->width)
        return "must give a shape whose sides multiply to the width";
    if (chain->observable_count > 0 && (!chain->observables || !plugin->observe))
        return "counts observables, so it must list them and define observe";
    return NULL;
}

static cx_status describe(cx_plugin_model *model, cx_error *err)
{
    const cx_plugin_chain *chain = &model->chain;
    cx_model *base = &model->base;
    base->element = chain->element;
    base->width = chain->width;
    base->value_low = chain->low;
    base->value_high = chain->high;
    memcpy(base->shape, chain->shape, sizeof base->shape);
    base->candidates[0] =
        model->plugin->monotone ? CX_METHOD_CFTP_MONOTONE : CX_METHOD_CFTP_ENVELOPE;
    for (size_t k = 0; k < chain->observable_count; k++) {
        const cx_plugin_observable *given = &chain->observables[k];
        bool ranged = given->low < given->high;
        cx_observable observable = {.low = ranged ? given->low : -INFINITY,
                                    .high = ranged ? given->high : INFINITY,
                                    .increasing = given->increasing};
        CX_TRY(cx_model_add_observable(base, given->name ? given->name : "", observable, err));
    }
    model->bytes = cx_model_state_bytes(base);
    model->stride = (model->bytes + sizeof(uint64_t) - 1) / sizeof(uint64_t) * sizeof(uint64_t);
    model->step_cost = 10 + 5 * (double)chain->words;
    model->extremes = cx_alloc(2, model->stride, err);
    if (!model->extremes)
        return CX_NO_MEMORY;
    model->plugin->extremes(chain->data, model->extremes, model->extremes + model->stride);
    return CX_OK;
}

static cx_status open_plugin(cx_plugin_model *model, const char *const *values, cx_error *err)
{
    const cx_plugin *plugin = model->plugin;
    CX_TRY(check_version(plugin, err));
    const char *fault = fault_of_plugin(plugin);
    if (fault)
        return cx_fail(err, CX_BAD_INPUT, "the plugin %s", fault);
    fault = plugin->open(values, &model->chain);
    if (fault)
        return cx_fail(err, CX_BAD_INPUT, "the plugin refuses its parameters: %s", fault);
    model->opened = true;
    fault = fault_of_chain(plugin, &model->chain);
    if (fault)
        return cx_fail(err, CX_BAD_INPUT, "the plugin's open() %s", fault);
    CX_TRY(describe(model, err));
    return cx_plugin_self_check(model, err);
}

cx_status cx_model_from_plugin(const cx_plugin *plugin, const char *const *values, cx_model **out,
                               cx_error *err)
{
    cx_plugin_model *model = cx_alloc(1, sizeof *model, err);
    if (!model)
        return CX_NO_MEMORY;
    model->base = (cx_model){.ops = &plugin_ops, .type = "plugin", .time_unit = "steps"};
    model->plugin = plugin;
    cx_status status = open_plugin(model, values, err);
    if (status == CX_OK)
        *out = &model->base;
    else
        cx_model_free(&model->base);
    return status;
}
