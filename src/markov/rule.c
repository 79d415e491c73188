#include "markov/rule.h"

#include "core/memory.h"
#include "markov/rational.h"
#include "markov/state_name.h"

#include <float.h>
#include <stdlib.h>

cx_status cx_rule_new(uint32_t size, uint32_t events, cx_rule **out, cx_error *err)
{
    cx_rule *rule = cx_alloc(1, sizeof *rule, err);
    if (!rule)
        return CX_NO_MEMORY;
    rule->size = size;
    rule->events = events;
    rule->target = cx_alloc((size_t)events * size, sizeof *rule->target, err);
    rule->exact = cx_rationals_new(events, err);
    rule->probability = cx_alloc(events, sizeof *rule->probability, err);
    if (!rule->target || !rule->exact || !rule->probability) {
        cx_rule_free(rule);
        return CX_NO_MEMORY;
    }
    *out = rule;
    return CX_OK;
}

cx_status cx_rule_new_for(const cx_chain *chain, size_t events, cx_rule **out, cx_error *err)
{
    if (events > CX_RULE_MAX_TARGETS / chain->size)
        return cx_fail(err, CX_UNSUPPORTED,
                       "the rule is too large: it has %zu events or more, on %u states", events,
                       chain->size);
    cx_rule *rule;
    CX_TRY(cx_rule_new(chain->size, (uint32_t)events, &rule, err));
    rule->rounded = !cx_chain_is_exact(chain);
    if (cx_labels_copy(chain->labels, chain->size, &rule->labels, err) != CX_OK) {
        cx_rule_free(rule);
        return CX_NO_MEMORY;
    }
    *out = rule;
    return CX_OK;
}

void cx_rule_normalize(cx_rule *rule)
{
    mpq_t sum;
    mpq_init(sum);
    for (uint32_t event = 0; event < rule->events; event++)
        mpq_add(sum, sum, rule->exact[event]);
    for (uint32_t event = 0; event < rule->events; event++) {
        mpq_div(rule->exact[event], rule->exact[event], sum);
        rule->probability[event] = cx_rational_round(rule->exact[event]);
    }
    mpq_clear(sum);
}

void cx_rule_free(cx_rule *rule)
{
    if (!rule)
        return;
    cx_strings_free(rule->labels, rule->size);
    cx_strings_free(rule->names, rule->events);
    cx_rationals_free(rule->exact, rule->events);
    free(rule->probability);
    free(rule->target);
    free(rule);
}

static cx_status name_breach(const cx_rule *rule, uint32_t event, cx_pair pair, cx_verdict *out,
                             cx_error *err)
{
    const uint32_t *map = cx_rule_map(rule, event);
    char *const *labels = rule->labels;
    out->witness.pair = pair;
    out->witness.row = event;
    out->defect = rule->probability[event];
    return cx_verdict_set(out, CX_NO,
                          cx_format(err,
                                    "%s <= %s, yet event %s takes them to %s and %s, which are not "
                                    "in that order",
                                    CX_STATE(labels, pair.low), CX_STATE(labels, pair.high),
                                    CX_STATE(rule->names, event), CX_STATE(labels, map[pair.low]),
                                    CX_STATE(labels, map[pair.high])));
}

cx_status cx_rule_is_monotone(const cx_rule *rule, const cx_order *order, cx_verdict *out,
                              cx_error *err)
{
    *out = (cx_verdict){0};
    if (order->size != rule->size)
        return cx_fail(err, CX_BAD_INPUT, "the order has %u states, and the rule %u", order->size,
                       rule->size);
    cx_pair *covers;
    size_t count;
    CX_TRY(cx_order_cover_pairs(order, &covers, &count, err));
    for (uint32_t event = 0; event < rule->events; event++) {
        const uint32_t *map = cx_rule_map(rule, event);
        for (size_t k = 0; k < count; k++) {
            cx_pair pair = covers[k];
            if (!cx_order_leq(order, map[pair.low], map[pair.high])) {
                free(covers);
                return name_breach(rule, event, pair, out, err);
            }
        }
    }
    free(covers);
    return cx_verdict_set(out, CX_YES, cx_format(err, "each event keeps each covering pair"));
}

/* Sums over a common denominator, since adding fractions would reduce at every step. */
typedef struct tally {
    mpz_t *weight; /* of each event */
    mpq_t *sum;    /* for each target; whole numbers */
    uint32_t *reached;
    cx_triples entries;
} tally;

static void weigh_events(const cx_rule *rule, mpz_t *weight)
{
    mpz_t common;
    mpz_init_set_ui(common, 1);
    for (uint32_t event = 0; event < rule->events; event++)
        mpz_lcm(common, common, mpq_denref(rule->exact[event]));
    for (uint32_t event = 0; event < rule->events; event++) {
        mpz_divexact(weight[event], common, mpq_denref(rule->exact[event]));
        mpz_mul(weight[event], weight[event], mpq_numref(rule->exact[event]));
    }
    mpz_clear(common);
}

static cx_status tally_rows(const cx_rule *rule, tally *t, cx_error *err)
{
    weigh_events(rule, t->weight);
    for (uint32_t from = 0; from < rule->size; from++) {
        uint32_t count = 0;
        for (uint32_t event = 0; event < rule->events; event++) {
            uint32_t to = cx_rule_map(rule, event)[from];
            if (mpq_sgn(t->sum[to]) == 0)
                t->reached[count++] = to;
            mpz_add(mpq_numref(t->sum[to]), mpq_numref(t->sum[to]), t->weight[event]);
        }
        for (uint32_t k = 0; k < count; k++) {
            CX_TRY(cx_triples_add(&t->entries, from, t->reached[k], t->sum[t->reached[k]], err));
            mpq_set_ui(t->sum[t->reached[k]], 0, 1);
        }
    }
    return CX_OK;
}

cx_status cx_rule_chain(const cx_rule *rule, cx_chain **out, cx_error *err)
{
    tally t = {.weight = cx_integers_new(rule->events, err),
               .sum = cx_rationals_new(rule->size, err),
               .reached = cx_alloc(rule->size, sizeof(uint32_t), err)};
    cx_chain *chain = NULL;
    cx_status status = t.weight && t.sum && t.reached ? tally_rows(rule, &t, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        status = cx_triples_chain(&t.entries, rule->size, &chain, err);
    if (status == CX_OK) {
        chain->rounding = rule->rounded ? DBL_EPSILON : 0;
        status = cx_labels_copy(rule->labels, rule->size, &chain->labels, err);
    }
    if (status == CX_OK)
        *out = chain;
    else
        cx_chain_free(chain);
    cx_triples_clear(&t.entries);
    cx_integers_free(t.weight, rule->events);
    cx_rationals_free(t.sum, rule->size);
    free(t.reached);
    return status;
}
