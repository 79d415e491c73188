/* The methods that follow from the verdicts, each with its command. */
#include "cli/analysis/findings.h"
#include "core/memory.h"
#include "formats/shell.h"
#include "markov/classes.h"
#include "markov/rule.h"

#include <stdlib.h>
#include <string.h>

/* How far the sampler moves a probability to make the inverse transform monotone. */
#define TOTAL_ORDER_TOLERANCE (3 * 0x1p-54)

/* A verdict lets more pass than a sampler does. */
static bool holds(const cx_monotonicity *found, cx_property property, double tolerance)
{
    return found->verdict[property].answer == CX_YES &&
           found->verdict[property].defect <= tolerance;
}

static char *make_command(const cx_args *args, const char *method, cx_error *err)
{
    static const char *const carried[] = {"order", "time", "class"};
    char *command = NULL;
    size_t length;
    FILE *stream = open_memstream(&command, &length);
    if (stream) {
        fputs(args->operands[0][0] == '-' ? "coalex sample ./" : "coalex sample ", stream);
        cx_shell_write(stream, args->operands[0]);
        for (size_t k = 0; k < CX_COUNT(carried); k++) {
            const char *value = cx_args_value(args, carried[k]);
            if (value) {
                fprintf(stream, " --%s%c", carried[k], value[0] == '-' ? '=' : ' ');
                cx_shell_write(stream, value);
            }
        }
        fprintf(stream, "%s --method %s --samples 1000",
                cx_args_flag(args, "normalize") ? " --normalize" : "", method);
    }
    if (stream && fclose(stream) == 0)
        return command;
    free(command);
    cx_error_set(err, CX_NO_MEMORY, "out of memory");
    return NULL;
}

static cx_status advise(cx_findings *findings, const cx_args *args, const char *method,
                        const char *how, cx_error *err)
{
    char *command = make_command(args, method, err);
    findings->advice[findings->advice_count++] = (cx_advice){method, how, command};
    return command ? CX_OK : CX_NO_MEMORY;
}

static bool has_end(const cx_order *order, cx_direction direction)
{
    return cx_order_end(order, direction) != CX_NO_STATE;
}

/* Does what the sampler will, which lets less pass and must hold the rule in memory. */
static bool monotone_rule_serves(const cx_findings *findings)
{
    const cx_subject *subject = &findings->subject;
    if (cx_order_is_total(subject->order))
        return holds(&findings->chain, CX_REALIZABLE, TOTAL_ORDER_TOLERANCE);
    if (!holds(&findings->chain, CX_REALIZABLE, CX_RULE_TOLERANCE))
        return false;
    cx_error unheard = {0};
    cx_rule *rule = NULL;
    cx_verdict meets = {0};
    bool serves = cx_rule_monotone(subject->chain, subject->order, CX_RULE_TOLERANCE, 1, &rule,
                                   &unheard) == CX_OK &&
                  cx_rule_can_coalesce(rule, &meets, &unheard) == CX_OK && meets.answer == CX_YES;
    cx_verdict_clear(&meets);
    cx_rule_free(rule);
    return serves;
}

static cx_status advise_on_reversal(cx_findings *findings, const cx_args *args, bool monotone,
                                    cx_error *err)
{
    const cx_order *order = findings->subject.order;
    const cx_monotonicity *reversal = &findings->reversal;
    bool kernels = has_end(order, CX_UP) && has_end(order, CX_DOWN) &&
                   holds(reversal, CX_STOCHASTIC, CX_REVERSAL_TOLERANCE);
    CX_TRY(advise(findings, args, "fill",
                  kernels ? "efficient form: the reversal is stochastically monotone"
                          : "general form, which serves any chain with a reversal",
                  err));
    CX_TRY(advise(findings, args, "fmmr",
                  monotone ? "on the monotone rule" : "following all states", err));
    if (has_end(order, CX_UP) && holds(reversal, CX_MOBIUS_DOWN, CX_REVERSAL_TOLERANCE))
        return advise(findings, args, "ssd", "the reversal is Möbius-down monotone", err);
    if (has_end(order, CX_DOWN) && holds(reversal, CX_MOBIUS_UP, CX_REVERSAL_TOLERANCE))
        return advise(findings, args, "ssd", "the reversal is Möbius-up monotone", err);
    return CX_OK;
}

/* Either of the envelope and the sweep can be a thousand times faster than the other. */
static cx_status advise_envelope(cx_findings *findings, const cx_args *args, cx_error *err)
{
    CX_TRY(advise(findings, args, "cftp", "picks the faster of the next two", err));
    return advise(findings, args, "cftp-envelope", "follows an interval that holds all paths", err);
}

cx_status cx_findings_advise(cx_findings *findings, const cx_args *args, cx_error *err)
{
    cx_classes classes;
    cx_status status = cx_classes_require_one(findings->subject.chain, &classes, err);
    if (status == CX_BAD_INPUT) {
        findings->no_sampling = cx_format(err, "%s", err->message);
        return findings->no_sampling ? CX_OK : CX_NO_MEMORY;
    }
    CX_TRY(status);
    free(classes.class_of);
    bool monotone = classes.period == 1 && monotone_rule_serves(findings);
    if (monotone)
        CX_TRY(advise(findings, args, "cftp-monotone", "the chain has a monotone rule", err));
    else if (cx_order_is_total(findings->subject.order))
        CX_TRY(advise_envelope(findings, args, err));
    CX_TRY(advise(findings, args, "cftp-all", "follows all states, and serves any chain", err));
    if (findings->subject.reversal)
        return advise_on_reversal(findings, args, monotone, err);
    if (classes.transient == 0)
        return CX_OK;
    CX_TRY(advise(findings, args, "fill", "on the closed class", err));
    return advise(findings, args, "fmmr", "from a state of the closed class", err);
}
