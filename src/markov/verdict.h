/* The answer to a question about monotonicity, with its evidence. */
#ifndef CX_MARKOV_VERDICT_H
#define CX_MARKOV_VERDICT_H

#include "markov/chain.h"
#include "markov/order.h"

typedef enum cx_answer { CX_UNDECIDED, CX_YES, CX_NO } cx_answer;

/* How far a probability may be off in what is built for sampling from a chain that is not exact:
 * a few roundings of a double, and more for a reversal, which has been through the solver. */
#define CX_RULE_TOLERANCE 0x1p-50
#define CX_REVERSAL_TOLERANCE 0x1p-44

typedef enum cx_witness_kind {
    CX_WITNESS_NONE,
    CX_WITNESS_UPSET,      /* low < high, yet P(low, set) > P(high, set) */
    CX_WITNESS_DOWNSET,    /* low < high, yet P(low, set) < P(high, set) */
    CX_WITNESS_ENTRY,      /* the Moebius transform of P is negative at (row, column) */
    CX_WITNESS_FUNCTIONAL, /* at most 0 on every monotone map, and positive on P */
} cx_witness_kind;

typedef struct cx_term {
    uint32_t from, to;
    int64_t weight;
} cx_term;

typedef struct cx_witness {
    cx_witness_kind kind;
    cx_pair pair;
    uint32_t *set, set_size;
    uint32_t row, column;

    /* The functional is bound - sum of weight(from, to) P(from, to). Of those not listed, the
     * chain's transitions weigh 0 and all others weigh `bound`. */
    cx_term *terms;
    size_t term_count;
    int64_t bound;

    char *value; /* the difference, the entry or the functional's value, as a number in text */
} cx_witness;

/* Start from {0}. */
typedef struct cx_verdict {
    cx_answer answer;
    double defect; /* of a no, the witness's violation; of a yes, the largest that was let pass */
    char *text;    /* the witness in words, or how the answer was found, or why it was not */
    cx_witness witness;
} cx_verdict;

/* Frees what a verdict holds and zeroes it. */
void cx_verdict_clear(cx_verdict *verdict);

/* Takes over `text`, the result of cx_format(); NULL is CX_NO_MEMORY. */
cx_status cx_verdict_set(cx_verdict *verdict, cx_answer answer, char *text);

/* Whether the rationals are there and are the entries as written. Answers about such a chain are
 * exact, and every `tolerance` argument is ignored. */
static inline bool cx_chain_is_exact(const cx_chain *chain)
{
    return chain->exact && chain->rounding == 0;
}

#endif
