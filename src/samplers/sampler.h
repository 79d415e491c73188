/* Samplers as the batch layer sees them: block by block, interruptible, with one workspace for
 * each thread. A method's own sampler struct begins with a cx_sampler. */
#ifndef CX_SAMPLERS_SAMPLER_H
#define CX_SAMPLERS_SAMPLER_H

#include "core/bytes.h"
#include "core/model.h"

typedef void cx_workspace;

/* Replicas first .. first + count - 1, which lie in one block: block b starts at b * block_size. */
typedef struct cx_request {
    uint64_t seed;
    uint64_t first;
    size_t count;
    int threads; /* may be used inside a replica; at least 1 */
    /* Called on the drawing thread at least every few tens of milliseconds, with the window being
     * tried. Returning true stops the draw, though never before it has made progress. May be NULL.
     */
    bool (*poll)(void *context, uint64_t window);
    void *context;
} cx_request;

typedef struct cx_sampler_ops {
    /* Releases the sampler, struct and all. */
    void (*free)(cx_sampler *sampler);

    cx_status (*workspace_new)(const cx_sampler *sampler, cx_workspace **out, cx_error *err);
    void (*workspace_free)(cx_workspace *workspace);

    /* Fills all four buffers of `out`. After CX_STOPPED, a draw of the same seed and range, with
     * the buffers as they were left, continues; any other draw starts afresh. */
    cx_status (*draw)(cx_workspace *workspace, const cx_request *request, const cx_draws *out,
                      cx_error *err);

    /* Carry a stopped draw to another process, which must also be given the buffers. */
    void (*save)(const cx_workspace *workspace, cx_bytes *out);
    cx_status (*restore)(cx_workspace *workspace, cx_reader *in, cx_error *err);
} cx_sampler_ops;

struct cx_sampler {
    const cx_sampler_ops *ops;
    const cx_model *model;
    cx_method method;
    cx_timing timing;
    uint64_t max_steps;
    bool antithetic;
    bool interruptible;   /* running time and sample are independent, so censoring adds no bias */
    long only_observable; /* under `stop_on`, the one exact observable (states are not); else -1 */
    size_t block_size;    /* depends on the model and options alone; even if antithetic */
    double sample_cost;   /* rough nanoseconds for one sample; 0 if the pilot saw none finish */
    bool hopeless;        /* a trial suggests that no replica will finish */
    char reason[400];
};

/* Fills the common fields from the options; `block_size`, `sample_cost` and `reason` are left. */
void cx_sampler_init(cx_sampler *sampler, const cx_sampler_ops *ops, const cx_model *model,
                     const cx_sampler_options *options, cx_method method);

static inline bool cx_method_is_cftp(cx_method method)
{
    return method >= CX_METHOD_CFTP && method <= CX_METHOD_CFTP_CLUSTER;
}

/* The method with this name, in any letter case. Returns false if there is none. */
bool cx_method_parse(const char *name, cx_method *method);

#endif
