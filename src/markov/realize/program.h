/* Realizability as a linear program: pack monotone maps into the matrix, each with a weight, so
 * that no entry is exceeded. The weights can sum to 1 just if the chain is realizable monotone.
 * GLPK only proposes; the functions of proof.h verify each answer in rationals. */
#ifndef CX_MARKOV_REALIZE_PROGRAM_H
#define CX_MARKOV_REALIZE_PROGRAM_H

#include "markov/monotone/question.h"
#include "markov/rule.h"

/* A yes sets `rule` unless that is NULL. */
cx_status cx_program_decide(const cx_question *question, double effort, cx_verdict *verdict,
                            cx_rule **rule, cx_error *err);

#endif
