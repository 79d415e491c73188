/* A chain from a caller's numbers, which are checked. */
#ifndef CX_API_TRANSITIONS_H
#define CX_API_TRANSITIONS_H

#include "markov/chain.h"

#include <coalex/model.h>

cx_status cx_chain_of_transitions(size_t size, const cx_transition *transitions, size_t count,
                                  cx_chain **out, cx_error *err);
cx_status cx_chain_of_matrix(size_t size, const double *matrix, cx_chain **out, cx_error *err);

#endif
