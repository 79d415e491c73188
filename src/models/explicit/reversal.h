/* Fill's algorithm, FMMR and duality on an explicit chain. All three need the time reversal, and so
 * solve the chain first. */
#ifndef CX_MODELS_EXPLICIT_REVERSAL_H
#define CX_MODELS_EXPLICIT_REVERSAL_H

#include "core/duality.h"
#include "core/reversal.h"
#include "markov/solve.h"
#include "models/explicit/closed_class.h"

#define CX_REVERSAL_SUBJECT "the time reversal"

/* The model's operations. */
cx_status cx_explicit_reversal(const cx_model *model, const cx_sampler_options *options,
                               cx_reversal **out, cx_error *err);
cx_status cx_explicit_duality(const cx_model *model, const cx_sampler_options *options,
                              cx_duality **out, cx_error *err);

/* A model's time reversal, as enough of a model for cx_explicit_forward(). The chain is in
 * rationals if it is small or plainly reversible. Transient states are left out, so `model`,
 * `forward` and `law` number the states as `closed` does. */
typedef struct cx_reversed {
    cx_explicit model;          /* borrows the order of `forward` */
    const cx_explicit *forward; /* the model that was given, or else its closed class */
    cx_closed_class *closed;    /* NULL if no state is transient */
    cx_stationary *law;
} cx_reversed;

/* Leaves the table NULL. Clear the result also after a failure. */
cx_status cx_reversed_init(cx_reversed *reversed, const cx_explicit *model, cx_error *err);
void cx_reversed_clear(cx_reversed *reversed);

/* Each of these two takes over `reversed` if it succeeds, and leaves it zeroed. */

/* The forms that impute a rule's words: FMMR, or with `reversed` Fill's Algorithm 3. They use the
 * rule that CFTP would, and follow all its states, or if `monotone` the extreme ones. `into` and
 * `reversed` may be NULL. */
cx_status cx_imputing_reversal(const cx_explicit *model, cx_reversed *reversed, bool monotone,
                               const char *into, cx_reversal **out, cx_error *err);

/* Algorithm 6, with upward kernels. */
cx_status cx_kernel_reversal(cx_reversed *reversed, cx_reversal **out, cx_error *err);

#endif
