/* An explicit chain without its transient states. It has the same stationary law, and unlike the
 * whole chain it has a time reversal. */
#ifndef CX_MODELS_EXPLICIT_CLOSED_CLASS_H
#define CX_MODELS_EXPLICIT_CLOSED_CLASS_H

#include "models/explicit/explicit.h"

typedef struct cx_closed_class {
    cx_explicit model; /* its chain, order and table alone; labels name the states as before */
    uint32_t *outer;   /* for each of its states, the number in the whole chain */
    uint32_t *inner;   /* the inverse, with CX_NO_STATE for a transient state */
} cx_closed_class;

/* Sets *out to NULL if no state is transient. The states keep the order that they had among them.
 */
cx_status cx_closed_class_new(const cx_explicit *whole, cx_closed_class **out, cx_error *err);
void cx_closed_class_free(cx_closed_class *closed);

/* In both of these a NULL class stands for the whole chain. */
static inline uint32_t cx_closed_outer(const cx_closed_class *closed, uint32_t state)
{
    return closed ? closed->outer[state] : state;
}

static inline uint32_t cx_closed_inner(const cx_closed_class *closed, uint32_t state)
{
    return closed ? closed->inner[state] : state;
}

#endif
