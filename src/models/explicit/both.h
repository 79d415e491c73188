/* A lower and an upper bound, sampled together on the same random words. A state is the pair of
 * their states, and each increasing observable NAME gives NAME_lower and NAME_upper. */
#ifndef CX_MODELS_EXPLICIT_BOTH_H
#define CX_MODELS_EXPLICIT_BOTH_H

#include "models/explicit/explicit.h"

enum { CX_SIDES = 2 };

typedef struct cx_both {
    cx_model base;
    cx_explicit *side[CX_SIDES]; /* the lower bound, then the upper */
} cx_both;

/* Takes over two monotone explicit models, also on failure. They have the same states, order and
 * rewards, and the rewards are increasing. */
cx_status cx_both_new(cx_model *lower, cx_model *upper, cx_model **out, cx_error *err);

cx_status cx_both_coupling(const cx_model *model, cx_method method, cx_coupling **out,
                           cx_error *err);

#endif
