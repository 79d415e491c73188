/* The model behind coalex/plugin.h. */
#ifndef CX_MODELS_PLUGIN_PLUGIN_H
#define CX_MODELS_PLUGIN_PLUGIN_H

#include "core/model.h"
#include "core/pcg.h"

#include <coalex/plugin.h>

typedef struct cx_plugin_model {
    cx_model base;
    const cx_plugin *plugin;
    cx_plugin_chain chain;
    bool opened;
    void *library;    /* from dlopen(), closed with the model; or NULL */
    size_t bytes;     /* of a state */
    size_t stride;    /* `bytes`, rounded up so that words may follow a state */
    char *extremes;   /* the lower, then at `stride` the upper */
    double step_cost; /* a guess from the sizes, since timing it would not be reproducible */
} cx_plugin_model;

/* Loads a shared object and checks its version. The caller passes *library to the model, or to
 * dlclose(). */
cx_status cx_plugin_load(const char *path, void **library, const cx_plugin **plugin, cx_error *err);

/* Fills the words of one step from a key, XORed with `mirror`. */
void cx_plugin_words(const cx_plugin_model *model, cx_key key, uint64_t mirror, uint64_t *words);

/* Moves a pair of bounds, laid out as `extremes`, by one step. */
void cx_plugin_move_bounds(const cx_plugin_model *model, bool by_envelope, char *bounds,
                           const uint64_t *words);

cx_status cx_plugin_coupling(const cx_model *base, cx_method method, cx_coupling **out,
                             cx_error *err);
cx_status cx_plugin_reversal(const cx_model *base, const cx_sampler_options *options,
                             cx_reversal **out, cx_error *err);

/* Tries the plugin's claims on random states, and warns of each that fails. A state outside the
 * declared range is CX_BAD_INPUT. */
cx_status cx_plugin_self_check(const cx_plugin_model *model, cx_error *err);

#endif
