/* Turns what the linear program proposes into a verified answer. Where the proposal does not
 * stand, or *budget runs out, the verdict stays undecided. */
#ifndef CX_MARKOV_REALIZE_PROOF_H
#define CX_MARKOV_REALIZE_PROOF_H

#include "markov/realize/maps.h"
#include "markov/rule.h"

/* A vertex of the program: as many maps in use as entries that they fill. */
typedef struct cx_vertex {
    size_t count;
    const uint32_t **maps;
    uint32_t *filled;
} cx_vertex;

/* Solves for the vertex's weights, and checks that its rule is monotone and runs the chain. */
cx_status cx_prove_rule(const cx_question *question, const cx_vertex *vertex, double *budget,
                        cx_verdict *verdict, cx_rule **rule, cx_error *err);

/* Given a price for each entry, at which every monotone map seems to cost at least 1 and the chain
 * less, finds integer prices for which that is so. */
cx_status cx_prove_none(const cx_question *question, cx_maps *maps, const double *price,
                        double *budget, cx_verdict *verdict, cx_error *err);

/* Prices as the search takes them; returns the cost below which a map is clearly worth adding. */
int64_t cx_prices_to_costs(const double *price, size_t count, int64_t *cost);

#endif
