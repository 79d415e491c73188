#include <coalex/check.h>

#include "api/transitions.h"
#include "formats/chain_file.h"
#include "formats/order_file.h"
#include "markov/monotone.h"
#include "markov/solve.h"

#include <stdio.h>

static void set_verdict(cx_check_result *result, cx_property property, cx_answer answer,
                        const char *evidence)
{
    cx_check_verdict *verdicts[CX_PROPERTIES] = {
        [CX_WEAK_UP] = &result->weak_up,       [CX_WEAK_DOWN] = &result->weak_down,
        [CX_MOBIUS_UP] = &result->mobius_up,   [CX_MOBIUS_DOWN] = &result->mobius_down,
        [CX_STOCHASTIC] = &result->stochastic, [CX_REALIZABLE] = &result->realizable,
    };
    cx_check_verdict *verdict = verdicts[property];
    verdict->holds = answer == CX_YES  ? CX_HOLDS_YES
                     : answer == CX_NO ? CX_HOLDS_NO
                                       : CX_HOLDS_UNDECIDED;
    snprintf(verdict->evidence, sizeof verdict->evidence, "%.*s", (int)sizeof verdict->evidence - 1,
             evidence ? evidence : "");
}

static cx_status decide(const cx_chain *chain, const cx_order *order, cx_check_result *result,
                        cx_error *err)
{
    cx_monotonicity found = {0};
    cx_status status = cx_monotone_check(chain, order, NULL, &found, err);
    for (cx_property k = 0; status == CX_OK && k < CX_PROPERTIES; k++)
        set_verdict(result, k, found.verdict[k].answer, found.verdict[k].text);
    result->tolerance = found.tolerance;
    cx_monotonicity_clear(&found);
    return status;
}

static cx_status decide_reversal(const cx_chain *chain, const cx_order *order,
                                 cx_check_result *result, cx_error *err)
{
    cx_stationary *law = NULL;
    cx_chain *reversal = NULL;
    cx_error why_not = {0};
    cx_status status = CX_OK;
    if (cx_solve(chain, &law, &why_not) == CX_OK &&
        (law->transient > 0 || cx_solve_exact(chain, law, &why_not) == CX_OK) &&
        cx_chain_reverse(chain, law, &reversal, &why_not) == CX_OK) {
        status = decide(reversal, order, result, err);
    } else {
        result->tolerance = 0;
        for (cx_property k = 0; k < CX_PROPERTIES; k++)
            set_verdict(result, k, CX_UNDECIDED, why_not.message);
    }
    cx_chain_free(reversal);
    cx_stationary_free(law);
    return status;
}

/* Takes over the chain. */
static cx_status check(cx_chain *chain, const char *spec, cx_check_result *own,
                       cx_check_result *reversal, cx_error *err)
{
    cx_order *order = NULL;
    cx_status status = cx_order_read(spec, chain->size, chain->labels, &order, err);
    if (status == CX_OK)
        status = decide(chain, order, own, err);
    if (status == CX_OK && reversal)
        status = decide_reversal(chain, order, reversal, err);
    cx_order_free(order);
    cx_chain_free(chain);
    return status;
}

cx_status cx_check_file(const char *path, const char *order, cx_check_result *chain,
                        cx_check_result *reversal, cx_error *err)
{
    cx_chain *read;
    CX_TRY(cx_chain_read(path, &(cx_chain_options){.exact = true}, &read, err));
    cx_chain_trust_digits(read);
    return check(read, order, chain, reversal, err);
}

cx_status cx_check_matrix(size_t size, const double *matrix, const char *order,
                          cx_check_result *chain, cx_check_result *reversal, cx_error *err)
{
    cx_chain *built;
    CX_TRY(cx_chain_of_matrix(size, matrix, &built, err));
    return check(built, order, chain, reversal, err);
}
