/* From a config to a model and to sampler options.
 *
 * The model of `type: NAME` is read by cx_load_NAME() in formats/models/NAME.c. The build lists
 * that folder, so adding the file adds the model. */
#ifndef CX_FORMATS_MODEL_CONFIG_H
#define CX_FORMATS_MODEL_CONFIG_H

#include "core/model.h"
#include "formats/config.h"

/* `node` is the config's `model` map. A loader checks its keys, `type` among them. */
typedef cx_status cx_model_loader(const cx_node *node, cx_model **out, cx_error *err);

#define CX_MODEL(name) cx_model_loader cx_load_##name;
#include "model_list.inc"
#undef CX_MODEL

/* Builds the model under the root's `model` key. The model does not refer to the config. */
cx_status cx_model_from_config(const cx_config *config, cx_model **out, cx_error *err);
cx_status cx_model_from_node(const cx_node *model, cx_model **out, cx_error *err);

/* The top-level keys that cx_sampler_from_config() reads. */
#define CX_SAMPLER_KEYS                                                                            \
    "method", "timing", "max_steps", "first_window", "restart", "antithetic", "start", "into",     \
        "form", "stop_on"

cx_status cx_sampler_from_config(const cx_config *config, const cx_model *model, cx_sampler **out,
                                 cx_error *err);

#endif
