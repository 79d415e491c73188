/* A block of replicas, searched one after another, with censoring, restarts and checkpoints. */
#ifndef CX_SAMPLERS_INTERRUPTIBLE_BLOCK_H
#define CX_SAMPLERS_INTERRUPTIBLE_BLOCK_H

#include "samplers/interruptible/search.h"
#include "samplers/sampler.h"

typedef struct cx_interruptible {
    cx_sampler base;
    cx_recipe recipe; /* borrows from the next three, which are owned */
    cx_reversal *reversal;
    cx_duality *duality;
    void *start;
    bool restart;
} cx_interruptible;

extern const cx_sampler_ops cx_interruptible_ops;

#endif
