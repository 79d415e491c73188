/* FMMR and Fill on a plugin. A point is a state, then the words imputed for the step from it. */
#include "core/reversal.h"
#include "core/memory.h"
#include "core/option_text.h"
#include "models/plugin/plugin.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { PATH_STREAM, IMPUTATION_STREAM };

typedef struct plugin_reversal {
    cx_reversal base;
    const cx_plugin_model *model;
} plugin_reversal;

static const cx_plugin_model *model_of(const cx_reversal *reversal)
{
    return ((const plugin_reversal *)reversal)->model;
}

static void reversal_free(cx_reversal *reversal)
{
    free(reversal);
}

static void begin(const cx_reversal *reversal, const cx_trial *trial, const void *start,
                  void *point)
{
    (void)trial;
    memset(point, 0, reversal->point_bytes);
    memcpy(point, start, model_of(reversal)->bytes);
}

static void state(const cx_reversal *reversal, const cx_trial *trial, const void *point, void *out)
{
    (void)trial;
    memcpy(out, point, model_of(reversal)->bytes);
}

static cx_status retreat(const cx_reversal *reversal, const cx_trial *trial, void *path,
                         uint64_t near, uint64_t far, cx_error *err)
{
    const cx_plugin_model *model = model_of(reversal);
    const void *data = model->chain.data;
    cx_key path_key = cx_key_child(trial->key, PATH_STREAM);
    cx_key imputation_key = cx_key_child(trial->key, IMPUTATION_STREAM);
    char *later = path;
    for (uint64_t s = near + 1; s <= far; s++, later += reversal->point_bytes) {
        char *earlier = later + reversal->point_bytes;
        uint64_t *words = (uint64_t *)(earlier + model->stride);
        memcpy(earlier, later, model->stride);
        cx_plugin_words(model, cx_key_child(path_key, s), 0, words);
        model->plugin->reverse(data, earlier, words);
        cx_plugin_words(model, cx_key_child(imputation_key, s), 0, words);
        model->plugin->impute(data, earlier, later, words);

        memcpy(trial->scratch, earlier, model->bytes);
        model->plugin->update(data, trial->scratch, words);
        if (memcmp(trial->scratch, later, model->bytes) != 0)
            return cx_fail(err, CX_FAILED,
                           "the words that the plugin's impute() gave do not lead from `from` to "
                           "`to`, so impute() or reverse() is wrong");
    }
    return CX_OK;
}

static void spread(const cx_reversal *reversal, void *set)
{
    memcpy(set, model_of(reversal)->extremes, reversal->set_bytes);
}

static cx_status follow(const cx_reversal *reversal, const cx_trial *trial, const void *path,
                        uint64_t near, uint64_t far, void *set, bool *met, cx_error *err)
{
    (void)trial, (void)err;
    const cx_plugin_model *model = model_of(reversal);
    *met = false;
    for (uint64_t k = far - near; k > 0 && !*met; k--) {
        const char *point = (const char *)path + k * reversal->point_bytes;
        cx_plugin_move_bounds(model, !model->plugin->monotone, set,
                              (const uint64_t *)(point + model->stride));
        *met = memcmp(set, (char *)set + model->stride, model->bytes) == 0;
    }
    return CX_OK;
}

static const cx_reversal_ops reversal_ops = {
    .free = reversal_free,
    .begin = begin,
    .state = state,
    .retreat = retreat,
    .spread = spread,
    .follow = follow,
};

cx_status cx_plugin_reversal(const cx_model *base, const cx_sampler_options *options,
                             cx_reversal **out, cx_error *err)
{
    static const char *const no_forms[] = {NULL};
    const cx_plugin_model *model = (const cx_plugin_model *)base;
    const cx_plugin *plugin = model->plugin;
    if (!plugin->reverse)
        return cx_fail(err, CX_UNSUPPORTED, "the plugin defines no reverse() and impute()");
    if (options->method == CX_METHOD_FILL && plugin->reverse != plugin->update)
        return cx_fail(err, CX_UNSUPPORTED,
                       "it imputes steps of the reversal, and the plugin is not reversible");
    int form;
    CX_TRY(cx_option_form(options, no_forms, &form, err));
    plugin_reversal *reversal = cx_alloc(1, sizeof *reversal, err);
    if (!reversal)
        return CX_NO_MEMORY;
    reversal->model = model;
    reversal->base = (cx_reversal){
        .ops = &reversal_ops,
        .point_bytes = model->stride + model->chain.words * sizeof(uint64_t),
        .set_bytes = 2 * model->stride,
        .scratch_bytes = model->stride,
        .min = model->extremes,
        .max = plugin->monotone ? model->extremes + model->stride : NULL,
        .step_cost = 4 * model->step_cost,
    };
    snprintf(reversal->base.reason, sizeof reversal->base.reason,
             "the plugin gives a reversal and imputation");
    *out = &reversal->base;
    return CX_OK;
}
