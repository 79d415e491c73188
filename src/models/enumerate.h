/* The law of a small model that is given by weights, found by listing all its states. */
#ifndef CX_MODELS_ENUMERATE_H
#define CX_MODELS_ENUMERATE_H

#include "core/model.h"

/* The logarithm of a state's weight; -INFINITY if it cannot occur. */
typedef cx_status cx_weigher(const cx_model *model, const void *state, double *log_weight,
                             cx_error *err);

/* Serves as a model's `truth` where each number of a state runs from 0 to `value_high`. `pins` is
 * NULL or as in cx_sites. States of weight 0 are left out. */
cx_status cx_enumerate(const cx_model *model, const int32_t *pins, cx_weigher *weigh,
                       size_t max_states, cx_truth *out, cx_error *err);

#endif
