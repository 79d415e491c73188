#include "markov/monotone.h"

#include "core/clock.h"
#include "core/memory.h"
#include "markov/monotone/decide.h"

#include <math.h>

/* The first is far above the noise of doubles. The second keeps coarse entries, such as those of
 * two decimals, from letting a plain violation pass. */
#define LEAST_TOLERANCE 1e-12
#define MOST_TOLERANCE 1e-4

static const struct {
    const char *key, *phrase;
} names[CX_PROPERTIES] = {
    [CX_WEAK_UP] = {"weak_up", "weak-up monotone"},
    [CX_WEAK_DOWN] = {"weak_down", "weak-down monotone"},
    [CX_MOBIUS_UP] = {"mobius_up", "Möbius-up monotone"},
    [CX_MOBIUS_DOWN] = {"mobius_down", "Möbius-down monotone"},
    [CX_STOCHASTIC] = {"stochastic", "stochastically monotone"},
    [CX_REALIZABLE] = {"realizable", "realizable monotone"},
};

const char *cx_property_key(cx_property property)
{
    return names[property].key;
}

double cx_rounding_reach(const cx_chain *chain)
{
    size_t longest = 0;
    for (uint32_t row = 0; row < chain->size; row++)
        longest = CX_MAX(longest, chain->row_start[row + 1] - chain->row_start[row]);
    return 4 * chain->rounding * (double)longest;
}

double cx_monotone_tolerance(const cx_chain *chain)
{
    if (cx_chain_is_exact(chain))
        return 0;
    return fmin(MOST_TOLERANCE, fmax(LEAST_TOLERANCE, cx_rounding_reach(chain)));
}

double cx_chain_trust_digits(cx_chain *chain)
{
    double reach = cx_rounding_reach(chain);
    bool decimal = reach > 0 && chain->exact && chain->rate == 0;
    mpz_t rest, five;
    mpz_init(rest);
    mpz_init_set_ui(five, 5);
    /* A row that was divided by its sum has other primes in its denominators. */
    for (size_t k = 0; decimal && k < cx_chain_entries(chain); k++) {
        mpz_remove(rest, mpq_denref(chain->exact[k]), five);
        decimal = mpz_popcount(rest) == 1;
    }
    mpz_clears(rest, five, NULL);
    if (decimal)
        chain->rounding = 0;
    return reach;
}

static cx_status infer(const cx_verdict *reason, cx_property because, cx_verdict *verdict,
                       cx_error *err)
{
    verdict->defect = reason->defect;
    if (reason->answer == CX_YES)
        return cx_verdict_set(verdict, CX_YES,
                              cx_format(err, "since it is %s", names[because].phrase));
    const cx_witness *witness = &reason->witness;
    verdict->witness = *witness;
    verdict->witness.set = cx_duplicate(witness->set, witness->set_size, sizeof(uint32_t), err);
    verdict->witness.value = cx_format(err, "%s", witness->value);
    if (!verdict->witness.set || !verdict->witness.value)
        return CX_NO_MEMORY;
    return cx_verdict_set(
        verdict, CX_NO,
        cx_format(err, "since it is not %s: %s", names[because].phrase, reason->text));
}

/* Theorem 5.1 of Lorek and Markowski spares a test where a stronger property is settled. */
static cx_status decide(const cx_question *question, const cx_monotone_options *options,
                        cx_property property, cx_verdict *verdicts, cx_error *err)
{
    cx_verdict *verdict = &verdicts[property];
    const cx_verdict *stochastic = &verdicts[CX_STOCHASTIC];
    cx_direction direction = property == CX_WEAK_UP || property == CX_MOBIUS_UP ? CX_UP : CX_DOWN;
    cx_property mobius = direction == CX_UP ? CX_MOBIUS_UP : CX_MOBIUS_DOWN;
    if (property == CX_STOCHASTIC)
        return cx_decide_stochastic(question, options->stochastic_by, verdict, err);
    if (property == mobius)
        return cx_decide_mobius(question, direction, verdict, err);
    if (property == CX_REALIZABLE && stochastic->answer == CX_NO)
        return infer(stochastic, CX_STOCHASTIC, verdict, err);
    if (property == CX_REALIZABLE)
        return cx_decide_realizable(question, options->effort, verdict, NULL, err);
    if (stochastic->answer == CX_YES)
        return infer(stochastic, CX_STOCHASTIC, verdict, err);
    if (verdicts[mobius].answer == CX_YES && question->exact)
        return infer(&verdicts[mobius], mobius, verdict, err);
    return cx_decide_weak(question, direction, verdict, err);
}

cx_status cx_monotone_check(const cx_chain *chain, const cx_order *order,
                            const cx_monotone_options *options, cx_monotonicity *out, cx_error *err)
{
    static const cx_property strongest_first[] = {CX_STOCHASTIC,  CX_REALIZABLE, CX_MOBIUS_UP,
                                                  CX_MOBIUS_DOWN, CX_WEAK_UP,    CX_WEAK_DOWN};
    cx_monotone_options chosen = options ? *options : (cx_monotone_options){0};
    chosen.wanted = chosen.wanted ? chosen.wanted : ~0U;
    chosen.effort = chosen.effort > 0 ? chosen.effort : 1;
    chosen.tolerance = chosen.tolerance > 0 ? chosen.tolerance : cx_monotone_tolerance(chain);
    if (chosen.wanted & 1U << CX_REALIZABLE)
        chosen.wanted |= 1U << CX_STOCHASTIC;

    cx_question question;
    cx_status status = cx_question_init(&question, chain, order, chosen.tolerance, err);
    *out = (cx_monotonicity){.tolerance = question.tolerance};
    for (size_t k = 0; k < CX_PROPERTIES && status == CX_OK; k++) {
        cx_property property = strongest_first[k];
        double start = cx_clock_seconds();
        if (chosen.wanted & 1U << property)
            status = decide(&question, &chosen, property, out->verdict, err);
        else
            status = cx_verdict_set(&out->verdict[property], CX_UNDECIDED,
                                    cx_format(err, "not asked for"));
        out->seconds[property] = cx_clock_seconds() - start;
    }
    cx_question_clear(&question);
    return status;
}

void cx_monotonicity_clear(cx_monotonicity *monotonicity)
{
    for (size_t property = 0; property < CX_PROPERTIES; property++)
        cx_verdict_clear(&monotonicity->verdict[property]);
}

cx_status cx_verdict_require(const cx_verdict *verdict, cx_property property, const char *subject,
                             cx_error *err)
{
    if (verdict->answer == CX_YES)
        return CX_OK;
    return cx_fail(err, CX_UNSUPPORTED, "%s is not %s%s: %s", subject,
                   verdict->answer == CX_NO ? "" : "known to be ", names[property].phrase,
                   verdict->text);
}

cx_status cx_monotone_require(const cx_chain *chain, const cx_order *order, cx_property property,
                              double tolerance, const char *subject, cx_error *err)
{
    cx_monotone_options options = {.wanted = 1U << property, .tolerance = tolerance};
    cx_monotonicity found;
    cx_status status = cx_monotone_check(chain, order, &options, &found, err);
    if (status == CX_OK && found.verdict[CX_STOCHASTIC].answer == CX_NO)
        property = CX_STOCHASTIC;
    if (status == CX_OK)
        status = cx_verdict_require(&found.verdict[property], property, subject, err);
    cx_monotonicity_clear(&found);
    return status;
}
