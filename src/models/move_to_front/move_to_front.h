/* The move-to-front list: item i is requested in proportion to its weight and goes to the front.
 * A state lists the items, front first. Lists are in the weak Bruhat order whose minimum has the
 * heaviest item first; among equal weights the lower number counts as heavier. */
#ifndef CX_MODELS_MOVE_TO_FRONT_H
#define CX_MODELS_MOVE_TO_FRONT_H

#include "core/model.h"
#include "markov/scaled.h"

enum { CX_MTF_MOST_ITEMS = 1000000 };

/* Expected steps beyond which a method is announced as hopeless. */
#define CX_MTF_HOPELESS 1e13

typedef enum cx_mtf_law { CX_MTF_ZIPF, CX_MTF_POWER, CX_MTF_GEOMETRIC } cx_mtf_law;

typedef struct cx_mtf {
    cx_model base;
    size_t items;
    cx_scaled *weight;   /* as given; geometric weights soon pass a double's range */
    double *probability; /* of a request; may underflow */
    int32_t *heaviest_first, *lightest_first;
} cx_mtf;

/* From 1 .. CX_MTF_MOST_ITEMS positive, finite weights, which need not sum to 1. */
cx_status cx_mtf_new(const double *weights, size_t items, cx_model **out, cx_error *err);

/* The laws of Dobrow and Fill's Theorem 4.3. For items i = 1 .. n, in proportion to
 *   Zipf: i^-parameter;   power: (n - i + 1)^parameter;
 *   geometric: (1 - parameter) parameter^(i - 1), and parameter^(n - 1) for the last.
 * The parameter lies in [0, 1000], or for the geometric law strictly between 0 and 1. */
cx_status cx_mtf_from_law(cx_mtf_law law, size_t items, double parameter, cx_model **out,
                          cx_error *err);

/* For Fill, FMMR and the incremental construction. */
cx_status cx_mtf_reversal(const cx_model *model, const cx_sampler_options *options,
                          cx_reversal **out, cx_error *err);

#endif
