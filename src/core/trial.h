/* One try at a sample by an interruptible method: see core/reversal.h and core/duality.h. */
#ifndef CX_CORE_TRIAL_H
#define CX_CORE_TRIAL_H

#include "core/pcg.h"

typedef struct cx_trial {
    cx_key key;    /* the root of all its randomness; no other trial shares it */
    int threads;   /* may be used inside a call; results must not depend on it */
    void *scratch; /* the thread's `scratch_bytes`: aligned to 64, zeroed once, never saved */
} cx_trial;

#endif
