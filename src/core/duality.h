/* What a model gives sampling by strong stationary duality: its chain X, coupled to an absorbing
 * dual X* so that, given the dual's whole past, X has the law Link(X*, .). At the absorbing state
 * that law is the stationary one.
 *
 * cx_model_ops.duality reads the options `start` and `form` (core/option_text.h). The sampler owns
 * the *pair* (X, X*) and writes it to checkpoints, so a pair is plain bytes, without pointers, laid
 * out the same on each instruction set, and aligned to 64. Its course must be a function of the
 * trial's key alone: not of how steps are cut into calls, of threads or of the instruction set.
 * A model's own duality struct begins with a cx_duality. */
#ifndef CX_CORE_DUALITY_H
#define CX_CORE_DUALITY_H

#include "core/model.h"
#include "core/trial.h"

typedef struct cx_duality_ops {
    /* Releases the duality, struct and all. */
    void (*free)(cx_duality *duality);

    /* Draws the pair at time 0. */
    void (*begin)(const cx_duality *duality, const cx_trial *trial, void *pair);

    /* Moves the pair from *time until the dual is absorbed, which it may be already, or until time
     * `until`. Updates *time, and returns whether the dual is absorbed. */
    bool (*run)(const cx_duality *duality, const cx_trial *trial, void *pair, uint64_t *time,
                uint64_t until);

    /* Writes X in the model's form. */
    void (*state)(const cx_duality *duality, const cx_trial *trial, const void *pair, void *state);
} cx_duality_ops;

/* The numbers here depend on the model and the options alone, never on the machine. */
struct cx_duality {
    const cx_duality_ops *ops;
    size_t pair_bytes;
    size_t scratch_bytes;
    uint64_t least_time; /* the dual is never absorbed sooner; 0 if unknown */
    double step_cost;    /* rough nanoseconds for one step of the pair */
    char reason[200];    /* why the method applies */
};

#endif
