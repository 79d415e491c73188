/* Exact samples from a model. Sample i depends only on the model, the options, the seed and i. */
#ifndef COALEX_SAMPLER_H
#define COALEX_SAMPLER_H

#include <coalex/model.h>

#include <stdbool.h>
#include <stdint.h>

typedef enum cx_method {
    CX_METHOD_AUTO,
    CX_METHOD_CFTP, /* the best form of coupling from the past */
    CX_METHOD_CFTP_ALL,
    CX_METHOD_CFTP_MONOTONE,
    CX_METHOD_CFTP_ENVELOPE,
    CX_METHOD_CFTP_CLUSTER,
    CX_METHOD_FILL,
    CX_METHOD_FMMR,
    CX_METHOD_SSD,
    CX_METHOD_INCREMENTAL /* the n - 1 step construction for move-to-front */
} cx_method;

typedef enum cx_timing {
    CX_TIMING_WINDOW, /* running time is the window that was seen to coalesce */
    CX_TIMING_EXACT   /* running time is the least window that coalesces */
} cx_timing;

/* Zero is the default of every field; each is the config key of the same name. */
typedef struct cx_sampler_options {
    cx_method method;
    cx_timing timing;
    uint64_t max_steps;    /* a replica that needs a longer window is censored */
    uint64_t first_window; /* where doubling starts; 0 lets the sampler choose */
    bool restart;          /* fill, fmmr, ssd: redraw a replica that hits max_steps */
    bool antithetic;       /* CFTP: replica 2k + 1 mirrors the randomness of replica 2k */
    const char *start;     /* best, worst, min, max, or a state's numbers joined by commas */
    const char *into;      /* fmmr: the set to coalesce into */
    const char *form;      /* fill, fmmr, ssd: which form of the method */
    const char *stop_on;   /* CFTP: stop once this increasing observable has coalesced. Only it is
                              then exact: the states are lower bounds, not samples */
} cx_sampler_options;

/* A sampler does not change once built, so threads may share it. */
typedef struct cx_sampler cx_sampler;

/* The caller's buffers, one entry for each replica. */
typedef struct cx_draws {
    void *states;           /* a censored state is all -1 (CX_INT32) or all -128 (CX_INT8) */
    uint64_t *running_time; /* max_steps where censored */
    uint64_t *total_steps;  /* steps over all the windows tried */
    uint8_t *censored;      /* 1 where the replica hit max_steps */
} cx_draws;

/* `options` may be NULL, and need not outlive the call; the model must outlive the sampler. A
 * method that does not apply gives CX_UNSUPPORTED, with the reason and a method that does. */
CX_API cx_status cx_sampler_new(const cx_model *model, const cx_sampler_options *options,
                                cx_sampler **out, cx_error *err);
CX_API void cx_sampler_free(cx_sampler *sampler);

/* The method that runs, and a sentence on why. */
CX_API cx_method cx_sampler_method(const cx_sampler *sampler);
CX_API const char *cx_sampler_reason(const cx_sampler *sampler);

/* Draws samples first .. first + count - 1 on the calling thread. Any buffer but `states` may be
 * NULL; `censored` is needed if max_steps is set. */
CX_API cx_status cx_sample(const cx_sampler *sampler, uint64_t seed, uint64_t first, size_t count,
                           const cx_draws *out, cx_error *err);

CX_API const char *cx_method_name(cx_method method);

#endif
