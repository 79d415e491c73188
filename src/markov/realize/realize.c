/* Realizable monotonicity: a construction where one works, and a linear program otherwise. */
#include "core/memory.h"
#include "markov/monotone/decide.h"
#include "markov/realize/layout.h"
#include "markov/realize/program.h"

#include <stdlib.h>

typedef struct construction {
    cx_status (*lay_out)(cx_layout *layout, cx_error *err);
    const char *text;
} construction;

static const construction by_rank = {cx_layout_by_rank, "the inverse transform is a monotone rule"};
static const construction by_shifts = {cx_layout_by_shifts,
                                       "giving each shift its own events is a monotone rule"};
static const construction by_gluing = {cx_layout_by_gluing,
                                       "couplings along the tree make a monotone rule"};

static cx_status construct(const cx_question *question, const construction *how,
                           cx_verdict *verdict, cx_rule **rule, cx_error *err)
{
    cx_layout layout;
    cx_status status = cx_layout_init(&layout, question, err);
    if (status == CX_OK && !layout.too_large)
        status = how->lay_out(&layout, err);
    verdict->defect = layout.deviation;
    if (status == CX_OK && cx_layout_holds(&layout)) {
        status = cx_verdict_set(verdict, CX_YES, cx_format(err, "%s", how->text));
        if (status == CX_OK && rule)
            status = cx_layout_rule(&layout, rule, err);
    }
    cx_layout_clear(&layout);
    return status;
}

/* On a forest a rule exists (Fill and Machida 2001), also if it was not built. */
static cx_status excuse_forest(const cx_question *question, cx_verdict *verdict, bool rule_wanted,
                               cx_error *err)
{
    if (verdict->defect > question->tolerance)
        return cx_verdict_set(verdict, CX_UNDECIDED,
                              cx_format(err, "violations that each pass add up to more than %.3g",
                                        question->tolerance));
    if (rule_wanted)
        return cx_fail(err, CX_UNSUPPORTED, "the monotone rule is too large to build");
    return cx_verdict_set(
        verdict, CX_YES,
        cx_format(err, "since it is stochastically monotone and the covers form no cycle"));
}

cx_status cx_decide_realizable(const cx_question *question, double effort, cx_verdict *verdict,
                               cx_rule **rule, cx_error *err)
{
    const cx_order *order = question->order;
    if (order->axes > 1)
        CX_TRY(construct(question, &by_shifts, verdict, rule, err));
    if (verdict->answer != CX_YES)
        CX_TRY(construct(question, &by_rank, verdict, rule, err));
    if (verdict->answer != CX_YES && order->acyclic && !cx_order_is_total(order))
        CX_TRY(construct(question, &by_gluing, verdict, rule, err));
    if (verdict->answer == CX_YES)
        return CX_OK;
    if (order->acyclic)
        return excuse_forest(question, verdict, rule != NULL, err);
    verdict->defect = 0;
    return cx_program_decide(question, effort, verdict, rule, err);
}

cx_status cx_rule_monotone(const cx_chain *chain, const cx_order *order, double tolerance,
                           double effort, cx_rule **out, cx_error *err)
{
    cx_question question;
    cx_verdict stochastic = {0}, realizable = {0};
    cx_status status = cx_question_init(&question, chain, order, tolerance, err);
    if (status == CX_OK)
        status = cx_decide_stochastic(&question, CX_BY_CHEAPER, &stochastic, err);
    if (status == CX_OK)
        status = cx_verdict_require(&stochastic, CX_STOCHASTIC, "the chain", err);
    if (status == CX_OK)
        status = cx_decide_realizable(&question, effort > 0 ? effort : 1, &realizable, out, err);
    if (status == CX_OK)
        status = cx_verdict_require(&realizable, CX_REALIZABLE, "the chain", err);
    cx_verdict_clear(&stochastic);
    cx_verdict_clear(&realizable);
    cx_question_clear(&question);
    return status;
}
