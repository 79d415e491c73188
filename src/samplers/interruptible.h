/* The samplers whose running time is independent of their sample: Fill's algorithm, FMMR, strong
 * stationary duality, and the incremental construction. */
#ifndef CX_SAMPLERS_INTERRUPTIBLE_H
#define CX_SAMPLERS_INTERRUPTIBLE_H

#include "samplers/sampler.h"

/* `method` is CX_METHOD_FILL, FMMR, SSD or INCREMENTAL; options->method is ignored. The last
 * applies only to a model that lists it among its candidates. Runs a pilot of at most about a
 * second. CX_UNSUPPORTED names the property that fails, but no other method. */
cx_status cx_interruptible_new(const cx_model *model, const cx_sampler_options *options,
                               cx_method method, cx_sampler **out, cx_error *err);

#endif
