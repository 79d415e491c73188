/* libcoalex: exact samples from the stationary distribution of a Markov chain.
 *
 * Build or load a model, make a sampler, and draw into your own buffers; docs/library.md has an
 * example. The library needs neither MPI nor HDF5, keeps no global state, and never prints or
 * exits. A function that can fail returns a status and describes the failure in a cx_error. */
#ifndef COALEX_COALEX_H
#define COALEX_COALEX_H

#include <coalex/check.h>
#include <coalex/error.h>
#include <coalex/model.h>
#include <coalex/plugin.h>
#include <coalex/sampler.h>
#include <coalex/version.h>

#endif
