/* The tests of the single properties. Each fills a zeroed verdict. */
#ifndef CX_MARKOV_MONOTONE_DECIDE_H
#define CX_MARKOV_MONOTONE_DECIDE_H

#include "markov/monotone.h"
#include "markov/monotone/probe.h"
#include "markov/rule.h"

cx_status cx_decide_weak(const cx_question *question, cx_direction direction, cx_verdict *verdict,
                         cx_error *err);
cx_status cx_decide_mobius(const cx_question *question, cx_direction direction, cx_verdict *verdict,
                           cx_error *err);
cx_status cx_decide_stochastic(const cx_question *question, cx_stochastic_by by,
                               cx_verdict *verdict, cx_error *err);

/* For a chain that is stochastically monotone. Unless `rule` is NULL, a yes sets it, or is
 * CX_UNSUPPORTED if the rule is too large. */
cx_status cx_decide_realizable(const cx_question *question, double effort, cx_verdict *verdict,
                               cx_rule **rule, cx_error *err);

/* A no whose witness is a covering pair and the set of all states at or beyond the given ones. */
cx_status cx_witness_set(cx_probe *probe, cx_pair pair, cx_direction direction,
                         const uint32_t *states, uint32_t count, cx_verdict *verdict,
                         cx_error *err);

/* A number for a sentence: the fraction if it is exact and short. The caller frees it. */
char *cx_witness_number(const cx_question *question, const mpq_t value, cx_error *err);

/* CX_UNSUPPORTED with the verdict's text, unless it is a yes. */
cx_status cx_verdict_require(const cx_verdict *verdict, cx_property property, const char *subject,
                             cx_error *err);

#endif
