/* What a model gives Fill's algorithm and FMMR: a path back in time, and all states run along it.
 *
 * Let K be a chain with the model's stationary law and a rule x -> phi(x, U). The *path* starts at
 * X(0) and runs by the time reversal of K to X(-1), X(-2), ... Step s (1, 2, ...) joins times -s
 * and -s + 1, and its U is *imputed*: drawn given that phi(X(-s), U) = X(-s + 1). A window t is
 * accepted if these U take every state at time -t to X(0); X(-t) is then an exact sample.
 *
 * For FMMR, K is the model's chain. For Fill it is the reversal, so that the path runs by the
 * model's own chain. cx_model_ops.reversal finds which in options->method, and reads `form` and
 * `into` (core/option_text.h), refusing what it does not offer. The sampler reads `start`.
 *
 * X(-s) and the U of step s must be functions of the start, the trial's key and s alone: not of
 * how steps are cut into calls, of the window, of threads or of the instruction set. The path and
 * the imputation must not share random bits. FMMR keeps its path and its U as the window grows, and
 * would be biased if either changed. Fill takes a new key for each window.
 *
 * The sampler owns all memory that lasts between calls, as *points* of the path and one *set* of
 * states. It keeps a bounded stretch of the path and replays the rest from points it has marked,
 * and it writes both to checkpoints. So both are plain bytes, without pointers, laid out the same
 * on each instruction set. A point may carry a stream's position, or the U of the step that made
 * it. Arrays of points start at a multiple of 64 bytes. Operations may run on many threads at once.
 * A model's own reversal struct begins with a cx_reversal. */
#ifndef CX_CORE_REVERSAL_H
#define CX_CORE_REVERSAL_H

#include "core/model.h"
#include "core/trial.h"

typedef struct cx_reversal_ops {
    /* Releases the reversal, struct and all. */
    void (*free)(cx_reversal *reversal);

    /* Optional. CX_BAD_INPUT unless the path can start at `state`, whose numbers are in range. */
    cx_status (*check_start)(const cx_reversal *reversal, const void *state, cx_error *err);

    /* Writes the point at time 0, whose state is `start`. With `into_set`, `start` is NULL and the
     * state is drawn from the stationary law given the set. */
    void (*begin)(const cx_reversal *reversal, const cx_trial *trial, const void *start,
                  void *point);

    /* Writes a point's state in the model's form. */
    void (*state)(const cx_reversal *reversal, const cx_trial *trial, const void *point,
                  void *state);

    /* A reversal has either these three or `deepen`. In both calls path[k] is the point at time
     * -(near + k), for k = 0 .. far - near, and near < far.
     * retreat: given path[0], writes the others.
     * spread: makes the set hold every state.
     * follow: moves the set from time -far to time -near, by steps far, far - 1, .., near + 1.
     * It sets *met if the path's state alone is left, and may then return early, with the set in
     * any condition. With `into_set` it also sets *met if near is 0 and all states left lie in that
     * set. A bound that holds all the states left will do, if it depends on the U alone. */
    cx_status (*retreat)(const cx_reversal *reversal, const cx_trial *trial, void *path,
                         uint64_t near, uint64_t far, cx_error *err);
    void (*spread)(const cx_reversal *reversal, void *set);
    cx_status (*follow)(const cx_reversal *reversal, const cx_trial *trial, const void *path,
                        uint64_t near, uint64_t far, void *set, bool *met, cx_error *err);

    /* For maps that compose backwards, so that the point itself can tell whether its window is
     * accepted. Moves the point from time -*time towards time -far and updates *time. With `halt`
     * it stops at the least accepted window. Returns whether the window *time is accepted. */
    bool (*deepen)(const cx_reversal *reversal, const cx_trial *trial, void *point, uint64_t *time,
                   uint64_t far, bool halt);
} cx_reversal_ops;

/* The numbers here depend on the model and the options alone, never on the machine. */
struct cx_reversal {
    const cx_reversal_ops *ops;
    size_t point_bytes; /* a multiple of a point's alignment */
    size_t set_bytes;
    size_t scratch_bytes;

    /* States in the model's form, which the reversal owns. Each is NULL if there is none, or if it
     * is not known. A pilot looks for the best and worst among `min`, `max` and `candidates`. */
    const void *min, *max, *best, *worst;
    const void *candidates;
    size_t candidate_count;
    const void *only_start; /* NULL, or the one start that this form allows */
    bool into_set;          /* options->into is honoured; it is refused otherwise */

    uint64_t least_window; /* no shorter window is ever accepted; 0 if unknown */
    double step_cost;      /* rough nanoseconds for one step, back and forth */
    char reason[200];      /* why the method applies: "the couplings are non-negative" */
};

#endif
