/* Closed classes and period of a chain, in time proportional to its entries. */
#ifndef CX_MARKOV_CLASSES_H
#define CX_MARKOV_CLASSES_H

#include "markov/chain.h"

#define CX_TRANSIENT UINT32_MAX

typedef struct cx_classes {
    uint32_t count;     /* closed classes, numbered by their least state */
    uint32_t *class_of; /* for each state, its class or CX_TRANSIENT; release with free() */
    uint32_t transient; /* how many states are */
    uint32_t period;    /* of class 0 */
} cx_classes;

cx_status cx_classes_find(const cx_chain *chain, cx_classes *out, cx_error *err);

/* As cx_classes_find(), but several closed classes are CX_BAD_INPUT, with a message that lists
 * them and names --class. */
cx_status cx_classes_require_one(const cx_chain *chain, cx_classes *out, cx_error *err);

#endif
