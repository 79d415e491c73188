/* Made-up chains for the tests of explicit chains and bounds. Each is irreducible and aperiodic. */
#ifndef CX_TESTS_EXPLICIT_CASES_H
#define CX_TESTS_EXPLICIT_CASES_H

#include "markov/chain.h"
#include "markov/order.h"
#include "unit.h"

typedef enum case_kind {
    CASE_DENSE,
    CASE_SPARSE,
    CASE_STIFF,  /* sparse, and most states seldom move */
    CASE_WALK,   /* monotone, with other probabilities in each state */
    CASE_QUEUE,  /* monotone, with the same moves in most states */
    CASE_SHIFTS, /* a queue with a few odd states and runs: bands, but not monotone */
    CASE_KINDS
} case_kind;

cx_chain *case_chain(case_kind kind, uint32_t size, cx_pcg *random);

/* A total order in a random numbering. */
cx_order *case_shuffled_order(uint32_t size, cx_pcg *random);

#endif
