#include "cli/analysis/findings.h"
#include "core/memory.h"
#include "formats/output_file.h"

#include <stdlib.h>
#include <string.h>

static cx_status read_options(const cx_args *args, cx_monotone_options *options, cx_error *err)
{
    static const char *const ways[] = {"auto", "upsets", "flows", NULL};
    const char *keys[CX_PROPERTIES + 1] = {0};
    for (cx_property property = 0; property < CX_PROPERTIES; property++)
        keys[property] = cx_property_key(property);
    int by = CX_BY_CHEAPER;
    CX_TRY(cx_args_choice(args, "stochastic", ways, &by, err));
    options->stochastic_by = (cx_stochastic_by)by;
    for (size_t k = 0; k < args->option_count; k++) {
        int property = -1;
        cx_args one = {.options = &args->options[k], .option_count = 1};
        CX_TRY(cx_args_choice(&one, "only", keys, &property, err));
        options->wanted |= property < 0 ? 0 : 1U << property;
    }
    CX_TRY(cx_args_number(args, "tolerance", 1e-15, 0.1, &options->tolerance, err));
    return cx_args_number(args, "effort", 1e-6, 1e6, &options->effort, err);
}

static bool same_chain(const cx_chain *a, const cx_chain *b)
{
    size_t entries = cx_chain_entries(a);
    if (cx_chain_is_exact(a) != cx_chain_is_exact(b) ||
        memcmp(a->row_start, b->row_start, a->size * sizeof *a->row_start) != 0 ||
        memcmp(a->column, b->column, entries * sizeof *a->column) != 0)
        return false;
    for (size_t k = 0; k < entries; k++)
        if (cx_chain_is_exact(a) ? !mpq_equal(a->exact[k], b->exact[k])
                                 : a->value[k] != b->value[k])
            return false;
    return true;
}

/* The chain's own verdicts stand, whatever keeps it from being reversed. */
static cx_status check_reversal(cx_findings *findings, const cx_monotone_options *options,
                                cx_error *err)
{
    cx_subject *subject = &findings->subject;
    if (cx_subject_reverse(subject, err) != CX_OK) {
        findings->no_reversal = cx_format(err, "%s", err->message);
        return findings->no_reversal ? CX_OK : CX_NO_MEMORY;
    }
    findings->reversible = same_chain(subject->chain, subject->reversal);
    if (!findings->reversible)
        return cx_monotone_check(subject->reversal, subject->order, options, &findings->reversal,
                                 err);
    findings->reversal = findings->chain;
    return CX_OK;
}

static cx_status find(const cx_args *args, cx_findings *findings, cx_error *err)
{
    cx_monotone_options options = {0};
    cx_subject *subject = &findings->subject;
    CX_TRY(read_options(args, &options, err));
    CX_TRY(cx_subject_read(args, subject, err));
    CX_TRY(cx_monotone_check(subject->chain, subject->order, &options, &findings->chain, err));
    CX_TRY(check_reversal(findings, &options, err));
    return cx_findings_advise(findings, args, err);
}

static cx_status find_and_show(const cx_args *args, cx_findings *findings, cx_error *err)
{
    const char *picture = cx_args_value(args, "graphviz");
    cx_output output;
    if (picture) {
        CX_TRY(cx_output_open(&output, picture, cx_args_flag(args, "force"), err));
        cx_status status = find(args, findings, err);
        if (status == CX_OK)
            status = cx_findings_draw(findings, output.stream, err);
        CX_TRY(cx_output_close(&output, status, err));
        if (strcmp(picture, "-") == 0)
            return CX_OK;
    } else {
        CX_TRY(find(args, findings, err));
    }
    if (cx_args_flag(args, "json"))
        cx_findings_print_json(findings, args);
    else
        cx_findings_print(findings, args);
    return CX_OK;
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    cx_findings findings = {0};
    cx_status status = find_and_show(args, &findings, err);
    for (size_t k = 0; k < findings.advice_count; k++)
        free(findings.advice[k].command);
    free(findings.no_reversal);
    free(findings.no_sampling);
    if (!findings.reversible)
        cx_monotonicity_clear(&findings.reversal);
    cx_monotonicity_clear(&findings.chain);
    cx_subject_clear(&findings.subject);
    return cx_exit_of(status);
}

const cx_command cx_command_check = {
    .name = "check",
    .summary = "decide which monotonicities hold, and so which methods apply",
    .operands = "MATRIX",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Decides weak, Möbius, stochastic and realizable monotonicity of the chain and of its\n"
        "time reversal, with a witness for each no. Verdicts are exact if the rows sum to exactly\n"
        "1 as written; otherwise they hold to the tolerance that is printed.",
    .options =
        (const cx_option[]){
            CX_OPTION_ORDER,
            CX_OPTION_JSON,
            {"timing", NULL, "add to the JSON the seconds that the chain's verdicts took"},
            {"graphviz", "FILE", "draw the order with a witness marked; - prints just that"},
            CX_OPTION_FORCE,
            {"only", "PROPERTY", "decide just this one, such as mobius_down; may be repeated"},
            {"stochastic", "WAY", "decide it by upsets or by flows (default: auto)"},
            {"tolerance", "X", "the violation to let pass where the entries are not exact"},
            CX_OPTION_EFFORT,
            CX_OPTION_THREADS,
            CX_OPTIONS_MATRIX,
            {0},
        },
    .examples = "coalex check chain.csv\n"
                "coalex check walk.mtx --order grid:20x20 --json\n"
                "coalex check chain.csv --order pairs.txt --graphviz - | dot -Tsvg > order.svg\n",
    .run = run,
};
