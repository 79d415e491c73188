/* The findings of `check` as text and as JSON. */
#include "cli/analysis/findings.h"

#include "markov/state_name.h"

static const char *const property_names[CX_PROPERTIES] = {
    [CX_WEAK_UP] = "weak-up    ",    [CX_WEAK_DOWN] = "weak-down  ",
    [CX_MOBIUS_UP] = "Möbius-up  ",  [CX_MOBIUS_DOWN] = "Möbius-down",
    [CX_STOCHASTIC] = "stochastic ", [CX_REALIZABLE] = "realizable ",
};

/* Whether the entries that the author meant might give the other answer. */
static bool is_marginal(double doubt, const cx_verdict *verdict)
{
    if (verdict->answer == CX_NO)
        return verdict->defect <= doubt;
    return verdict->answer == CX_YES && verdict->defect > 0;
}

static double doubt_of_reversal(const cx_subject *subject)
{
    return fmax(4 * subject->doubt, cx_rounding_reach(subject->reversal));
}

static void print_verdicts(const char *title, double doubt, const cx_monotonicity *found)
{
    static const char *const answers[] = {[CX_UNDECIDED] = "undecided", "yes", "no"};
    if (found->tolerance == 0)
        printf("\n%s (exact)\n", title);
    else
        printf("\n%s (not exact: tolerance %.2g)\n", title, found->tolerance);
    for (size_t property = 0; property < CX_PROPERTIES; property++) {
        const cx_verdict *verdict = &found->verdict[property];
        printf("  %s  %-9s  %s", property_names[property], answers[verdict->answer], verdict->text);
        if (is_marginal(doubt, verdict) && verdict->answer == CX_YES)
            printf(" (to within %.2g)", verdict->defect);
        else if (is_marginal(doubt, verdict))
            printf(" (rounding of the entries could cause this)");
        printf("\n");
    }
}

static void print_end(const cx_subject *subject, cx_direction end)
{
    const cx_order *order = subject->order;
    if (order->extreme_count[end] == 1)
        printf("%s %s", end == CX_UP ? "maximum" : "minimum",
               CX_STATE(subject->chain->labels, order->extremes[end][0]));
    else
        printf("%u %s states", order->extreme_count[end], end == CX_UP ? "maximal" : "minimal");
}

static void print_order(const cx_subject *subject, const char *spec)
{
    printf("%u states under the order %s, with ", subject->order->size, spec ? spec : "total");
    print_end(subject, CX_DOWN);
    printf(" and ");
    print_end(subject, CX_UP);
    printf("\n");
}

void cx_findings_print(const cx_findings *findings, const cx_args *args)
{
    const cx_subject *subject = &findings->subject;
    print_order(subject, cx_args_value(args, "order"));
    if (!cx_chain_is_exact(subject->chain))
        printf(
            "The rows do not sum to exactly 1, or the entries look rounded. Fractions give exact "
            "verdicts.\n");
    else if (subject->doubt > 0)
        printf("The entries look rounded, but the rows sum to exactly 1 and are taken as written. "
               "--tolerance lets small violations pass.\n");
    else if (subject->reversal && !cx_chain_is_exact(subject->reversal))
        printf("The reversal's fractions would be too long, so it is taken in doubles.\n");
    print_verdicts("Chain", subject->doubt, &findings->chain);
    if (findings->no_reversal)
        printf("\nTime reversal: undecided; %s\n", findings->no_reversal);
    else if (findings->reversible)
        printf("\nTime reversal: the same, since the chain is reversible\n");
    else
        print_verdicts("Time reversal", doubt_of_reversal(subject), &findings->reversal);
    if (findings->no_sampling) {
        printf("\nNo method applies: %s\n", findings->no_sampling);
        return;
    }
    printf("\nMethods that apply\n");
    for (size_t k = 0; k < findings->advice_count; k++)
        printf("  %-13s  %s\n", findings->advice[k].method, findings->advice[k].how);
    printf("\nTo sample:\n  %s\n", findings->advice[0].command);
}

static void write_terms(cx_json *json, const cx_witness *witness)
{
    cx_json_count(json, "bound", (uint64_t)witness->bound);
    cx_json_begin_array(json, "terms");
    for (size_t k = 0; k < witness->term_count; k++) {
        cx_json_begin_array(json, NULL);
        cx_json_count(json, NULL, witness->terms[k].from);
        cx_json_count(json, NULL, witness->terms[k].to);
        cx_json_count(json, NULL, (uint64_t)witness->terms[k].weight);
        cx_json_end_array(json);
    }
    cx_json_end_array(json);
}

static void write_witness(cx_json *json, const cx_witness *witness)
{
    static const char *const kinds[] = {[CX_WITNESS_UPSET] = "upset",
                                        [CX_WITNESS_DOWNSET] = "downset",
                                        [CX_WITNESS_ENTRY] = "entry",
                                        [CX_WITNESS_FUNCTIONAL] = "functional"};
    cx_json_begin_object(json, "witness");
    cx_json_string(json, "kind", kinds[witness->kind]);
    if (witness->kind == CX_WITNESS_FUNCTIONAL) {
        write_terms(json, witness);
    } else if (witness->kind == CX_WITNESS_ENTRY) {
        cx_json_count(json, "row", witness->row);
        cx_json_count(json, "column", witness->column);
    } else {
        cx_json_states(json, "pair", (uint32_t[]){witness->pair.low, witness->pair.high}, 2);
        cx_json_states(json, "set", witness->set, witness->set_size);
    }
    cx_json_string(json, "value", witness->value);
    cx_json_end_object(json);
}

static void write_answers(cx_json *json, const char *key, const cx_monotonicity *found)
{
    cx_json_begin_object(json, key);
    for (cx_property property = 0; property < CX_PROPERTIES; property++)
        cx_json_answer(json, cx_property_key(property), found->verdict[property].answer);
    cx_json_end_object(json);
}

static void write_evidence(cx_json *json, const char *key, double doubt,
                           const cx_monotonicity *found)
{
    cx_json_begin_object(json, key);
    cx_json_bool(json, "exact", found->tolerance == 0);
    cx_json_number(json, "tolerance", found->tolerance);
    for (cx_property property = 0; property < CX_PROPERTIES; property++) {
        const cx_verdict *verdict = &found->verdict[property];
        cx_json_begin_object(json, cx_property_key(property));
        cx_json_string(json, "text", verdict->text);
        cx_json_number(json, "defect", verdict->defect);
        cx_json_bool(json, "marginal", is_marginal(doubt, verdict));
        if (verdict->answer == CX_NO)
            write_witness(json, &verdict->witness);
        cx_json_end_object(json);
    }
    cx_json_end_object(json);
}

static void write_order(cx_json *json, const cx_order *order)
{
    cx_json_begin_object(json, "order");
    cx_json_states(json, "minimal", order->extremes[CX_DOWN], order->extreme_count[CX_DOWN]);
    cx_json_states(json, "maximal", order->extremes[CX_UP], order->extreme_count[CX_UP]);
    cx_json_bool(json, "total", cx_order_is_total(order));
    cx_json_bool(json, "forest", order->acyclic);
    cx_json_end_object(json);
}

static void write_seconds(cx_json *json, const cx_monotonicity *found)
{
    cx_json_begin_object(json, "seconds");
    for (cx_property property = 0; property < CX_PROPERTIES; property++)
        cx_json_number(json, cx_property_key(property), found->seconds[property]);
    cx_json_end_object(json);
}

void cx_findings_print_json(const cx_findings *findings, const cx_args *args)
{
    const cx_subject *subject = &findings->subject;
    cx_json json = {.stream = stdout};
    cx_json_begin_object(&json, NULL);
    cx_json_count(&json, "states", subject->chain->size);
    cx_json_bool(&json, "exact", findings->chain.tolerance == 0);
    cx_json_number(&json, "tolerance", findings->chain.tolerance);
    write_answers(&json, "chain", &findings->chain);
    write_answers(&json, "reversal", &findings->reversal);
    cx_json_string(&json, "no_reversal", findings->no_reversal);
    cx_json_begin_object(&json, "evidence");
    write_evidence(&json, "chain", subject->doubt, &findings->chain);
    if (!findings->no_reversal)
        write_evidence(&json, "reversal", doubt_of_reversal(subject), &findings->reversal);
    cx_json_end_object(&json);
    write_order(&json, subject->order);
    if (cx_args_flag(args, "timing"))
        write_seconds(&json, &findings->chain);
    cx_json_begin_array(&json, "methods");
    for (size_t k = 0; k < findings->advice_count; k++) {
        cx_json_begin_object(&json, NULL);
        cx_json_string(&json, "method", findings->advice[k].method);
        cx_json_string(&json, "how", findings->advice[k].how);
        cx_json_string(&json, "command", findings->advice[k].command);
        cx_json_end_object(&json);
    }
    cx_json_end_array(&json);
    cx_json_end_object(&json);
}
