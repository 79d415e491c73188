/* An update rule as a list of events, each a probability and a map of the states. */
#ifndef CX_MARKOV_RULE_H
#define CX_MARKOV_RULE_H

#include "markov/verdict.h"

/* A rule that is built from a chain has at most this many targets, events times states. */
#define CX_RULE_MAX_TARGETS ((size_t)1 << 27)

typedef struct cx_rule {
    uint32_t size, events;
    uint32_t *target;    /* event e takes state x to target[(size_t)e * size + x] */
    mpq_t *exact;        /* the events' probabilities: positive, and their sum is exactly 1 */
    double *probability; /* the same, rounded */
    bool rounded;        /* they come from rounded numbers */
    char **labels;       /* NULL, or one for each state */
    char **names;        /* NULL, or one for each event */
} cx_rule;

/* A zeroed rule. Fill `target` and `exact` with positive weights, then call cx_rule_normalize(),
 * which divides them by their sum and sets `probability`. */
cx_status cx_rule_new(uint32_t size, uint32_t events, cx_rule **out, cx_error *err);
void cx_rule_normalize(cx_rule *rule);
void cx_rule_free(cx_rule *rule);

/* The same with a chain's size and labels. Too many targets are CX_UNSUPPORTED. */
cx_status cx_rule_new_for(const cx_chain *chain, size_t events, cx_rule **out, cx_error *err);

static inline uint32_t *cx_rule_map(const cx_rule *rule, uint32_t event)
{
    return rule->target + (size_t)event * rule->size;
}

/* A monotone rule for the chain. CX_UNSUPPORTED if there is none (the message has the witness), if
 * that stays undecided, or if the rule would be too large. `effort` scales the search for orders
 * whose covers form cycles: 1 allows some seconds. The outcome depends on the arguments alone.
 * For a total order this is the inverse transform, Algorithm 5 of Fourneau et al. 2007, which has
 * up to one event for each entry; a sampler of long chains does better to search the rows. */
cx_status cx_rule_monotone(const cx_chain *chain, const cx_order *order, double tolerance,
                           double effort, cx_rule **out, cx_error *err);

/* Algorithm 7 of Fourneau et al.: each event takes the largest remaining entry of every row. It
 * need be neither monotone nor able to coalesce. Too large a rule is CX_UNSUPPORTED. */
cx_status cx_rule_greedy(const cx_chain *chain, cx_rule **out, cx_error *err);

/* Whether every event keeps the order. A no has the event and the pair in its text. */
cx_status cx_rule_is_monotone(const cx_rule *rule, const cx_order *order, cx_verdict *out,
                              cx_error *err);

/* Whether some run of events takes all states to one. A no names two states that never meet. It
 * is undecided only after some 10^7 pairs of states have been searched. */
cx_status cx_rule_can_coalesce(const cx_rule *rule, cx_verdict *out, cx_error *err);

/* The chain that the rule runs, with rationals and the rule's labels. */
cx_status cx_rule_chain(const cx_rule *rule, cx_chain **out, cx_error *err);

#endif
