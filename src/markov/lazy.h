/* The lazy chain (I + P) / 2, which is aperiodic and has the same stationary distribution. */
#ifndef CX_MARKOV_LAZY_H
#define CX_MARKOV_LAZY_H

#include "markov/chain.h"

/* Replaces the chain's entries, rationals too. On failure it is unchanged. */
cx_status cx_chain_make_lazy(cx_chain *chain, cx_error *err);

/* Exchanges the transitions of two chains of one size; each keeps its labels and rewards. */
void cx_chain_swap_entries(cx_chain *chain, cx_chain *other);

#endif
