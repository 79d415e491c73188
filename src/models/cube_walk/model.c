#include "models/cube_walk/cube_walk.h"

#include "core/memory.h"
#include "models/collector.h"

#include <stdlib.h>
#include <string.h>

/* Probabilities typed with a few digits, such as six of 0.166667, may pass 1 by this much. */
#define ROUNDING 1e-5

/* Expected steps beyond which a sample is announced as hopeless. */
#define HOPELESS 1e13

static void release(cx_model *model)
{
    cx_cube *cube = (cx_cube *)model;
    free(cube->up);
    free(cube->down);
    free(cube->touch);
    free(cube->one_below);
}

static cx_status observe(const cx_model *model, const void *states, size_t count, double *values,
                         size_t stride, cx_error *err)
{
    (void)stride;
    (void)err;
    size_t dimension = model->width;
    for (size_t i = 0; i < count; i++) {
        const uint8_t *corner = (const uint8_t *)states + i * dimension;
        uint32_t ones = 0;
#pragma omp simd reduction(+ : ones)
        for (size_t k = 0; k < dimension; k++)
            ones += corner[k];
        values[i] = ones;
    }
    return CX_OK;
}

/* A step picks a coordinate and tosses a coin for its value. Only the last toss of each counts. */
static void write_corner(const cx_model *model, const cx_haul *haul, bool greatest, void *state)
{
    const uint64_t *one_below = ((const cx_cube *)model)->one_below;
    uint8_t *corner = state;
    cx_pcg coins = haul->coins;
    memset(corner, greatest, model->width);
    for (size_t k = 0; k < haul->count; k++) {
        uint32_t coordinate = haul->coupons[k];
        corner[coordinate] = (cx_pcg_next(&coins) ^ haul->mirror) < one_below[coordinate];
    }
}

static cx_status coupling(const cx_model *model, cx_method method, cx_coupling **out, cx_error *err)
{
    const cx_cube *cube = (const cx_cube *)model;
    cx_collection coordinates = {
        .model = model,
        .weights = cube->touch,
        .coupons = cube->dimension,
        .needed = cube->dimension,
        .mirror_coins = true,
        .write = write_corner,
        .reason = "setting a coordinate keeps the order, and all corners agree once each is set",
    };
    return cx_collector_new(&coordinates, method, out, err);
}

static cx_status truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err)
{
    const cx_cube *cube = (const cx_cube *)model;
    size_t dimension = cube->dimension;
    if (dimension >= 8 * sizeof max_states || max_states >> dimension == 0)
        return cx_fail(err, CX_UNSUPPORTED, "the cube has 2^%zu corners, more than %zu", dimension,
                       max_states);
    size_t count = (size_t)1 << dimension;
    uint8_t *corners = cx_alloc(count, dimension, err);
    double *probability = corners ? cx_alloc(count, sizeof *probability, err) : NULL;
    if (!probability) {
        free(corners);
        return CX_NO_MEMORY;
    }
    for (size_t i = 0; i < count; i++) {
        probability[i] = 1;
        for (size_t k = 0; k < dimension; k++) {
            bool one = (i >> (dimension - 1 - k)) & 1;
            corners[i * dimension + k] = one;
            probability[i] *= (one ? cube->up[k] : cube->down[k]) / cube->touch[k];
        }
    }
    *out = (cx_truth){count, corners, probability};
    return CX_OK;
}

static cx_status weigh(cx_cube *cube, cx_error *err)
{
    long double total = 0;
    size_t slowest = 0;
    for (size_t k = 0; k < cube->dimension; k++) {
        total += cube->touch[k] = cube->up[k] + cube->down[k];
        if (cube->touch[k] == 0)
            return cx_fail(err, CX_BAD_INPUT,
                           "up and down are both 0 for coordinate %zu, so it never moves and there "
                           "is more than one stationary law",
                           k);
        slowest = cube->touch[k] < cube->touch[slowest] ? k : slowest;
        cube->one_below[k] = cx_word_threshold(cube->up[k] / cube->touch[k]);
    }
    if (total > 1 + ROUNDING)
        return cx_fail(
            err, CX_BAD_INPUT,
            "up and down sum to %.9g over the %zu coordinates, but a step makes only one "
            "move; dividing all by that sum keeps the stationary law",
            (double)total, cube->dimension);
    if (cube->touch[slowest] * HOPELESS < 1)
        cx_warn(err,
                "a sample waits for coordinate %zu to be set, which takes more than %.0e steps; "
                "multiplying its up and down by one factor keeps the stationary law",
                slowest, HOPELESS);
    cube->touch[cube->dimension] = total < 1 ? (double)(1 - total) : 0;
    cx_observable ones = {.high = (double)cube->dimension, .step = 1, .increasing = true};
    return cx_model_add_observable(&cube->base, "ones", ones, err);
}

cx_status cx_cube_new(const double *up, const double *down, size_t dimension, cx_model **out,
                      cx_error *err)
{
    static const cx_model_ops ops = {.free = release,
                                     .observe = observe,
                                     .coupling = coupling,
                                     .reversal = cx_cube_reversal,
                                     .duality = cx_cube_duality,
                                     .truth = truth};
    cx_cube *cube = cx_alloc(1, sizeof *cube, err);
    if (!cube)
        return CX_NO_MEMORY;
    cube->base = (cx_model){
        .ops = &ops,
        .type = "cube_walk",
        .time_unit = "steps",
        .element = CX_INT8,
        .width = dimension,
        .value_high = 1,
        .candidates = {CX_METHOD_CFTP_MONOTONE, CX_METHOD_SSD},
    };
    cube->dimension = dimension;
    cube->up = cx_duplicate(up, dimension, sizeof *up, err);
    cube->down = cx_duplicate(down, dimension, sizeof *down, err);
    cube->touch = cx_alloc(dimension + 1, sizeof *cube->touch, err);
    cube->one_below = cx_alloc(dimension, sizeof *cube->one_below, err);
    cx_status status =
        cube->up && cube->down && cube->touch && cube->one_below ? weigh(cube, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        *out = &cube->base;
    else
        cx_model_free(&cube->base);
    return status;
}
