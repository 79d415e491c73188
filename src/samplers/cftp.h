/* Coupling from the past, on any model that offers a coupling. */
#ifndef CX_SAMPLERS_CFTP_H
#define CX_SAMPLERS_CFTP_H

#include "core/coupling.h"
#include "samplers/sampler.h"

typedef struct cx_cftp {
    cx_sampler base;
    cx_coupling *coupling; /* owned */
    uint64_t first_window;
} cx_cftp;

/* Builds the sampler for one of the four CX_METHOD_CFTP_ methods, ready to draw but not tuned. */
cx_status cx_cftp_new(const cx_model *model, const cx_sampler_options *options, cx_method method,
                      cx_cftp **out, cx_error *err);

/* Rough nanoseconds that a pilot may take by default. */
#define CX_PILOT_BUDGET 2e7

/* Learns the first window, the cost of a sample and the block size from a pilot. Effort is counted,
 * not timed, and the streams are the pilot's own, so the outcome is the same everywhere. */
cx_status cx_cftp_tune(cx_cftp *cftp, const cx_sampler_options *options, double budget,
                       cx_error *err);

#endif
