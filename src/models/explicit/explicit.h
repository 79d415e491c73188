/* The model of a chain whose states are listed: `matrix`, `events` and `birth_death`. A state is
 * its number in the chain. */
#ifndef CX_MODELS_EXPLICIT_EXPLICIT_H
#define CX_MODELS_EXPLICIT_EXPLICIT_H

#include "core/model.h"
#include "markov/chain.h"
#include "markov/order.h"
#include "markov/rule.h"
#include "models/explicit/table.h"

typedef struct cx_explicit {
    cx_model base;
    cx_chain *chain;      /* as sampled: it has one closed class, which is aperiodic */
    cx_order *order;      /* never NULL */
    cx_rule *rule;        /* of an `events` model, else NULL */
    cx_step_table *table; /* the rule, or else the inverse transform, on the order's ranks */
    bool *skipped;        /* as in the table */
    bool rule_meets;      /* the rule is known to coalesce */
} cx_explicit;

/* A `matrix` model with the observables `state` and the chain's rewards. It takes over the chain
 * and the order, also on failure; a NULL order is the total one. A periodic chain is made lazy,
 * with a note. Several closed classes are CX_BAD_INPUT. */
cx_status cx_explicit_new(cx_chain *chain, cx_order *order, cx_model **out, cx_error *err);

/* An `events` model, likewise. `chain` is the rule's, from cx_rule_chain(), with any rewards. A
 * rule under which two states never meet is CX_BAD_INPUT. */
cx_status cx_explicit_of_rule(cx_rule *rule, cx_chain *chain, cx_order *order, cx_model **out,
                              cx_error *err);

/* A covering pair on which `values` fall, or one of CX_NO_STATE if they never do. NULL stands for
 * the states' numbers. */
cx_pair cx_explicit_find_fall(const cx_order *order, const double *values);

extern const cx_model_ops cx_explicit_ops;

void cx_explicit_free(cx_model *model);
cx_status cx_explicit_observe(const cx_model *model, const void *states, size_t count,
                              double *values, size_t stride, cx_error *err);
cx_status cx_explicit_truth(const cx_model *model, size_t max_states, cx_truth *out, cx_error *err);
cx_status cx_explicit_coupling(const cx_model *model, cx_method method, cx_coupling **out,
                               cx_error *err);

/* The same coupling, but always one that has `advance`. */
cx_status cx_explicit_forward(const cx_explicit *model, cx_method method, cx_coupling **out,
                              cx_error *err);

#endif
