/* A walk on the corners of a cube. A step sets coordinate k to 1 with probability up[k], to 0 with
 * probability down[k], and does nothing with what is left. The walk is reversible, and in the
 * stationary law coordinate k is 1 with probability up[k] / (up[k] + down[k]), independently. */
#ifndef CX_MODELS_CUBE_WALK_H
#define CX_MODELS_CUBE_WALK_H

#include "core/model.h"

enum { CX_CUBE_MOST_DIMENSIONS = 1000000 };

typedef struct cx_cube {
    cx_model base;
    size_t dimension;
    double *up, *down;
    double *touch;       /* up + down, and last the probability of doing nothing */
    uint64_t *one_below; /* a word below this is a 1 of the stationary law */
} cx_cube;

/* Copies 1 .. CX_CUBE_MOST_DIMENSIONS pairs of probabilities. It is CX_BAD_INPUT if they sum to
 * more than 1, or if a coordinate never moves. */
cx_status cx_cube_new(const double *up, const double *down, size_t dimension, cx_model **out,
                      cx_error *err);

cx_status cx_cube_reversal(const cx_model *model, const cx_sampler_options *options,
                           cx_reversal **out, cx_error *err);
cx_status cx_cube_duality(const cx_model *model, const cx_sampler_options *options,
                          cx_duality **out, cx_error *err);

#endif
