/* Fill's algorithm, FMMR and duality on the cube. All three take the same step: set a coordinate,
 * and mark it.
 *
 * Read backwards, the step that left a corner is imputed as setting coordinate k, with probability
 * up[k] + down[k], to the value that it has; its value before is a fresh toss. The window is
 * accepted once all coordinates are marked. Read forwards, the marks are the dual of Lorek and
 * Markowski's Theorem 4.1: the marked coordinates are stationary and the others have not moved. */
#include "core/duality.h"
#include "core/memory.h"
#include "core/option_text.h"
#include "core/reversal.h"
#include "models/alias.h"
#include "models/cube_walk/cube_walk.h"

#include <stdlib.h>
#include <string.h>

enum { ONE = 1, MARKED = 2, STEP_COST = 3 };

typedef struct walk {
    const cx_cube *cube;
    cx_alias moves;      /* move 2k + v sets coordinate k to v */
    uint8_t *corners;    /* the minimum, the maximum, then the values of unmarked coordinates */
    double *start_marks; /* the probability that each coordinate is stationary from the start */
} walk;

typedef struct walker {
    cx_pcg pcg;
    uint64_t unmarked;
    uint8_t cells[]; /* ONE and MARKED for each coordinate; the last takes the idle steps */
} walker;

typedef struct cube_reversal {
    cx_reversal base;
    walk walk;
} cube_reversal;

typedef struct cube_duality {
    cx_duality base;
    walk walk;
} cube_duality;

static cx_status walk_init(walk *own, const cx_cube *cube, cx_error *err)
{
    size_t dimension = cube->dimension;
    own->cube = cube;
    own->corners = cx_alloc(3, dimension, err);
    own->start_marks = cx_alloc(dimension, sizeof *own->start_marks, err);
    double *weights = cx_alloc(2 * dimension + 1, sizeof *weights, err);
    cx_status status = own->corners && own->start_marks && weights ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK) {
        memset(own->corners + dimension, 1, dimension);
        for (size_t k = 0; k < dimension; k++) {
            weights[2 * k] = cube->down[k];
            weights[2 * k + 1] = cube->up[k];
        }
        weights[2 * dimension] = cube->touch[dimension];
        status = cx_alias_init(&own->moves, weights, 2 * dimension + 1, err);
    }
    free(weights);
    return status;
}

static void walk_free(walk *own)
{
    free(own->moves.columns);
    free(own->corners);
    free(own->start_marks);
}

static uint8_t *unmarked_values(const walk *own)
{
    return own->corners + 2 * own->cube->dimension;
}

static size_t walker_bytes(const cx_cube *cube)
{
    return sizeof(walker) + (cube->dimension / sizeof(uint64_t) + 1) * sizeof(uint64_t);
}

/* Steps that are sure to be needed. */
static uint64_t surely_unmarked(const walk *own)
{
    uint64_t count = 0;
    for (size_t k = 0; k < own->cube->dimension; k++)
        count += own->start_marks[k] == 0;
    return count;
}

static void walk_begin(const walk *own, const cx_trial *trial, const uint8_t *values, walker *at)
{
    size_t dimension = own->cube->dimension;
    cx_pcg pcg = cx_pcg_of_key(trial->key);
    uint64_t unmarked = dimension;
    for (size_t k = 0; k < dimension; k++) {
        at->cells[k] = values[k];
        if (own->start_marks[k] > 0 && cx_pcg_uniform(&pcg) < own->start_marks[k]) {
            at->cells[k] = MARKED | (cx_pcg_next(&pcg) < own->cube->one_below[k]);
            unmarked--;
        }
    }
    at->cells[dimension] = MARKED;
    at->pcg = pcg;
    at->unmarked = unmarked;
}

static bool walk_on(const walk *own, walker *at, uint64_t *time, uint64_t until, bool halt)
{
    cx_alias moves = own->moves;
    cx_pcg pcg = at->pcg;
    uint64_t step = *time, unmarked = at->unmarked, stop_at = halt ? 0 : UINT64_MAX;
    for (; step < until && unmarked != stop_at; step++) {
        uint32_t move = cx_alias_pick(moves, cx_pcg_next(&pcg));
        unmarked -= at->cells[move / 2] < MARKED;
        at->cells[move / 2] = MARKED | (move & ONE);
    }
    at->pcg = pcg;
    at->unmarked = unmarked;
    *time = step;
    return unmarked == 0;
}

static void walk_state(const walk *own, const walker *at, uint8_t *corner)
{
    for (size_t k = 0, dimension = own->cube->dimension; k < dimension; k++)
        corner[k] = at->cells[k] & ONE;
}

/* Reads "below CORNER" or "above CORNER", whose free coordinates are stationary and so need no
 * mark, or one corner. */
static cx_status read_face(walk *own, const char *key, const char *text, cx_error *err)
{
    const char *below = cx_option_after(text, "below"), *above = cx_option_after(text, "above");
    uint8_t *values = unmarked_values(own);
    CX_TRY(cx_option_state(&own->cube->base, key,
                           below   ? below
                           : above ? above
                                   : text,
                           values, err));
    for (size_t k = 0; k < own->cube->dimension; k++)
        own->start_marks[k] = (below && values[k]) || (above && !values[k]);
    return CX_OK;
}

static void reversal_free(cx_reversal *base)
{
    walk_free(&((cube_reversal *)base)->walk);
    free(base);
}

static void reversal_begin(const cx_reversal *base, const cx_trial *trial, const void *start,
                           void *point)
{
    const walk *own = &((const cube_reversal *)base)->walk;
    walk_begin(own, trial, start ? start : unmarked_values(own), point);
}

static void reversal_state(const cx_reversal *base, const cx_trial *trial, const void *point,
                           void *state)
{
    (void)trial;
    walk_state(&((const cube_reversal *)base)->walk, point, state);
}

static bool reversal_deepen(const cx_reversal *base, const cx_trial *trial, void *point,
                            uint64_t *time, uint64_t far, bool halt)
{
    (void)trial;
    return walk_on(&((const cube_reversal *)base)->walk, point, time, far, halt);
}

cx_status cx_cube_reversal(const cx_model *model, const cx_sampler_options *options,
                           cx_reversal **out, cx_error *err)
{
    static const cx_reversal_ops ops = {reversal_free, NULL, reversal_begin, reversal_state,
                                        .deepen = reversal_deepen};
    /* They are one and the same here. Kernels serve Fill's algorithm alone. */
    static const char *const forms[] = {"kernels", "monotone", "all", NULL};
    const cx_cube *cube = (const cx_cube *)model;
    int form;
    CX_TRY(cx_option_form(options, forms + (options->method != CX_METHOD_FILL), &form, err));
    cube_reversal *reversal = cx_alloc(1, sizeof *reversal, err);
    if (!reversal)
        return CX_NO_MEMORY;
    walk *own = &reversal->walk;
    cx_status status = walk_init(own, cube, err);
    if (status == CX_OK && options->into)
        status = read_face(own, "into", options->into, err);
    if (status != CX_OK) {
        reversal_free(&reversal->base);
        return status;
    }
    reversal->base = (cx_reversal){
        .ops = &ops,
        .point_bytes = walker_bytes(cube),
        .min = own->corners,
        .max = own->corners + cube->dimension,
        .best = own->corners, /* the running time has the same law from every corner */
        .worst = own->corners,
        .into_set = options->into != NULL,
        .least_window = surely_unmarked(own),
        .step_cost = STEP_COST,
        .reason = "the walk is reversible, and setting a coordinate keeps the order",
    };
    *out = &reversal->base;
    return CX_OK;
}

/* A start with independent coordinates. One that is 1 with probability p is stationary with the
 * largest probability that p allows, and otherwise takes the value that p has too much of. */
static cx_status read_product(walk *own, const char *text, cx_error *err)
{
    const cx_cube *cube = own->cube;
    if (cx_option_count(text) != cube->dimension)
        return cx_fail(err, CX_BAD_INPUT,
                       "start: expected min, max, or for each of the %zu coordinates a value or "
                       "the probability of a 1",
                       cube->dimension);
    CX_TRY(cx_option_probabilities("start", text, own->start_marks, err));
    for (size_t k = 0; k < cube->dimension; k++) {
        double one = own->start_marks[k];
        bool high = one == 1 || one > cube->up[k] / cube->touch[k];
        unmarked_values(own)[k] = high;
        double lacking = high ? 1 - one : one;
        own->start_marks[k] =
            lacking > 0 ? lacking * cube->touch[k] / (high ? cube->down[k] : cube->up[k]) : 0;
    }
    return CX_OK;
}

static cx_status read_start(walk *own, const char *text, bool upward, cx_error *err)
{
    if (cx_option_after(text, "below") || cx_option_after(text, "above"))
        return read_face(own, "start", text, err);
    bool any = !text || cx_option_is(text, "best") || cx_option_is(text, "worst");
    if (!any && !cx_option_is(text, "min") && !cx_option_is(text, "max"))
        return read_product(own, text, err);
    memset(unmarked_values(own), any ? upward : cx_option_is(text, "max"), own->cube->dimension);
    return CX_OK;
}

static void duality_free(cx_duality *base)
{
    walk_free(&((cube_duality *)base)->walk);
    free(base);
}

static void duality_begin(const cx_duality *base, const cx_trial *trial, void *pair)
{
    const walk *own = &((const cube_duality *)base)->walk;
    walk_begin(own, trial, unmarked_values(own), pair);
}

static bool duality_run(const cx_duality *base, const cx_trial *trial, void *pair, uint64_t *time,
                        uint64_t until)
{
    (void)trial;
    return walk_on(&((const cube_duality *)base)->walk, pair, time, until, true);
}

static void duality_state(const cx_duality *base, const cx_trial *trial, const void *pair,
                          void *state)
{
    (void)trial;
    walk_state(&((const cube_duality *)base)->walk, pair, state);
}

cx_status cx_cube_duality(const cx_model *model, const cx_sampler_options *options,
                          cx_duality **out, cx_error *err)
{
    static const cx_duality_ops ops = {duality_free, duality_begin, duality_run, duality_state};
    static const char *const forms[] = {"down", "up", NULL};
    const cx_cube *cube = (const cx_cube *)model;
    int form;
    CX_TRY(cx_option_form(options, forms, &form, err));
    cube_duality *duality = cx_alloc(1, sizeof *duality, err);
    if (!duality)
        return CX_NO_MEMORY;
    cx_status status = walk_init(&duality->walk, cube, err);
    if (status == CX_OK)
        status = read_start(&duality->walk, options->start, form == 1, err);
    if (status != CX_OK) {
        duality_free(&duality->base);
        return status;
    }
    duality->base = (cx_duality){
        .ops = &ops,
        .pair_bytes = walker_bytes(cube),
        .least_time = surely_unmarked(&duality->walk),
        .step_cost = STEP_COST,
        .reason = "the walk is reversible, and Möbius monotone as seen from every corner",
    };
    *out = &duality->base;
    return CX_OK;
}
