/* What a model gives coupling from the past: a way to follow all its states at once.
 *
 * Step s (1, 2, ...) leads from time -s to time -s + 1. Its random map for replica r must be a
 * function of (key, r, s) alone: not of the other lanes, of how the steps are cut into calls, of
 * threads or of the instruction set. The sample is then the same whichever windows are tried, and
 * the sampler is free to regroup lanes, learn a first window and search for the least one.
 * Two ways to get there:
 *   - one word a step: replica r's stream is cx_source_stream(), and step s reads position -s,
 *     which cx_jump_back() reaches;
 *   - many words a step: hash the replica, then s, into a key.
 *
 * The pilot admits lanes near time -2^40 and collects them on the way, so no cost may grow with s.
 *
 * If window t coalesces, every longer window must. Bounds that follow a monotone map on sets have
 * that property. A model's own coupling struct begins with a cx_coupling. */
#ifndef CX_CORE_COUPLING_H
#define CX_CORE_COUPLING_H

#include "core/bytes.h"
#include "core/model.h"
#include "core/pcg.h"

typedef struct cx_source {
    cx_key key;
    bool antithetic; /* replica 2k + 1 reads the complement of replica 2k's words */
} cx_source;

static inline cx_key cx_source_key(const cx_source *source, uint64_t replica)
{
    return cx_key_child(source->key, source->antithetic ? replica & ~UINT64_C(1) : replica);
}

static inline cx_pcg cx_source_stream(const cx_source *source, uint64_t replica)
{
    return cx_pcg_of_key(cx_source_key(source, replica));
}

/* XOR this into each word that the replica draws. */
static inline uint64_t cx_source_mirror(const cx_source *source, uint64_t replica)
{
    return source->antithetic && (replica & 1) ? UINT64_MAX : 0;
}

/* One thread's lanes, each following one replica. The coupling defines it. */
typedef void cx_lanes;

typedef struct cx_coupling_ops {
    /* Releases the coupling, struct and all. */
    void (*free)(cx_coupling *coupling);

    /* Room for `capacity` lanes, at most the coupling's. */
    cx_status (*lanes_new)(const cx_coupling *coupling, size_t capacity, cx_lanes **out,
                           cx_error *err);
    void (*lanes_free)(cx_lanes *lanes);

    /* Drops all lanes. Until the next reset, calls may use `threads` threads inside. */
    void (*reset)(cx_lanes *lanes, const cx_source *source, int threads);

    /* Appends a lane for each replica, holding every state at time -from, which is where any
     * earlier lanes stand. All replicas since the reset are distinct and lie in one run of
     * `capacity` numbers that starts at a multiple of `grain`; they come in any order. */
    void (*admit)(cx_lanes *lanes, const uint64_t *replicas, size_t count, uint64_t from);

    /* A coupling has one of these two.
     * advance: moves all lanes from time -from to time -to, by steps from, from - 1, .., to + 1.
     * deepen: for maps that compose backwards. Lanes are admitted at time 0. It puts steps
     * from + 1, .., to behind those already seen, and sets windows[lane] to the least window in
     * the call in which that lane coalesces; it should spend nothing on lanes that have. */
    cx_status (*advance)(cx_lanes *lanes, uint64_t from, uint64_t to, cx_error *err);
    cx_status (*deepen)(cx_lanes *lanes, uint64_t from, uint64_t to, uint64_t *windows,
                        cx_error *err);

    /* Sets met[lane] to whether one state is left. Unless `states` is NULL, writes the state of
     * each such lane to entry `lane`. It leaves the lanes as they are. */
    void (*collect)(cx_lanes *lanes, uint8_t *met, void *states);

    /* Optional, for `stop_on`: states below and above all that each lane still holds. */
    void (*bounds)(cx_lanes *lanes, void *lower, void *upper);

    /* Optional, where a step's cost varies: the cost of all steps since the reset, in the units
     * of `step_cost`, counted rather than timed. */
    double (*spent)(const cx_lanes *lanes);

    /* Optional; without them an interrupted window starts again. They carry what the lanes hold,
     * in a form that is the same on each instruction set. `restore` follows a reset and the
     * admission of the same replicas, in the same order, at the time of the save. */
    void (*save)(const cx_lanes *lanes, cx_bytes *out);
    cx_status (*restore)(cx_lanes *lanes, cx_reader *in, cx_error *err);
} cx_coupling_ops;

/* The numbers here depend on the model alone, never on the machine. */
struct cx_coupling {
    const cx_coupling_ops *ops;
    size_t grain;         /* lanes that fill the kernel's vectors; blocks are multiples of it */
    size_t capacity;      /* most lanes worth holding at once; a multiple of `grain` */
    bool mirrors;         /* honours cx_source.antithetic; `capacity` is then even */
    double step_cost;     /* rough nanoseconds for one step of one lane, with vectors full */
    uint64_t window_hint; /* a first window for when a pilot would cost too much; 0 if unknown */
    bool stuck;           /* a trial saw the bounds stop closing */
    char reason[200];     /* why the method applies: "the couplings are non-negative" */
};

#endif
