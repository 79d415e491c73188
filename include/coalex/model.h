/* A Markov chain to sample: what its states look like and what can be measured on them. */
#ifndef COALEX_MODEL_H
#define COALEX_MODEL_H

#include <coalex/error.h>

#include <stddef.h>

/* A model does not change once built, so threads and samplers may share it. */
typedef struct cx_model cx_model;

/* A state is cx_model_width() numbers of one of these types. */
typedef enum cx_element { CX_INT8, CX_INT32 } cx_element;

CX_API cx_element cx_model_element(const cx_model *model);
CX_API size_t cx_model_width(const cx_model *model);
CX_API size_t cx_model_state_bytes(const cx_model *model);

CX_API size_t cx_model_observable_count(const cx_model *model);
CX_API const char *cx_model_observable_name(const cx_model *model, size_t index);

/* Measures `count` states. Observable k of state i goes to values[k * count + i].
 * A censored state gives NaN. */
CX_API cx_status cx_model_observe(const cx_model *model, const void *states, size_t count,
                                  double *values, cx_error *err);

/* Free a model's samplers first. Accepts NULL. */
CX_API void cx_model_free(cx_model *model);

#endif
