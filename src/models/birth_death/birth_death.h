/* A chain on 0 .. size - 1 that moves by at most one state a step. It is an explicit chain, so
 * every method for those serves it, and constant probabilities reach the band kernel. */
#ifndef CX_MODELS_BIRTH_DEATH_BIRTH_DEATH_H
#define CX_MODELS_BIRTH_DEATH_BIRTH_DEATH_H

#include "core/model.h"

enum { CX_BIRTH_DEATH_MOST_STATES = 100000000 };

/* Each array has size - 1 numbers, none negative: up[k] is for the move from k to k + 1, and
 * down[k] for the move back. They are probabilities, and a state whose two add up to more than 1
 * is CX_BAD_INPUT; or, if `rates`, they are uniformized so that the chain is monotone. */
cx_status cx_birth_death_new(uint32_t size, const double *up, const double *down, bool rates,
                             cx_model **out, cx_error *err);

#endif
