/* A Markov chain to sample: what its states look like and what can be measured on them. */
#ifndef COALEX_MODEL_H
#define COALEX_MODEL_H

#include <coalex/error.h>

#include <stddef.h>

/* A model does not change once built, so threads and samplers may share it. */
typedef struct cx_model cx_model;

/* From a config, of which only `model` is read, or from a matrix file. */
CX_API cx_status cx_model_load(const char *path, cx_model **out, cx_error *err);

/* From what a config has under `model`, such as "{type: ising, lattice: [8, 8], beta: 0.3}". Paths
 * in it are relative to the working directory. */
CX_API cx_status cx_model_parse(const char *yaml, cx_model **out, cx_error *err);

/* From transition probabilities, which are copied: matrix[i * size + j] is that from i to j. Each
 * row must sum to 1 within 1e-9. `order` is as in a config; NULL is the total order. */
CX_API cx_status cx_model_from_matrix(size_t size, const double *matrix, const char *order,
                                      cx_model **out, cx_error *err);

typedef struct cx_transition {
    size_t from, to;
    double probability;
} cx_transition;

/* The same from a list in any order. Repeated transitions add up. */
CX_API cx_status cx_model_from_transitions(size_t size, const cx_transition *transitions,
                                           size_t count, const char *order, cx_model **out,
                                           cx_error *err);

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
