#include "cli/analysis/subject.h"
#include "formats/output_file.h"
#include "formats/rule_file.h"
#include "markov/rule.h"

typedef struct job {
    cx_subject subject;
    cx_rule *rule;
    cx_verdict monotone, coalesces;
} job;

static cx_status write_json(const job *j, FILE *stream, cx_error *err)
{
    const cx_rule *rule = j->rule;
    cx_json json = {.stream = stream};
    cx_json_begin_object(&json, NULL);
    cx_json_count(&json, "states", rule->size);
    cx_json_bool(&json, "exact", !rule->rounded);
    cx_json_answer(&json, "monotone", j->monotone.answer);
    cx_json_answer(&json, "can_coalesce", j->coalesces.answer);
    cx_json_labels(&json, rule->labels, rule->size);
    cx_json_begin_array(&json, "events");
    for (uint32_t event = 0; event < rule->events; event++) {
        cx_json_begin_object(&json, NULL);
        cx_json_number(&json, "probability", rule->probability[event]);
        if (!rule->rounded)
            CX_TRY(cx_json_fraction(&json, "fraction", rule->exact[event], err));
        cx_json_states(&json, "map", cx_rule_map(rule, event), rule->size);
        cx_json_end_object(&json);
    }
    cx_json_end_array(&json);
    cx_json_end_object(&json);
    return CX_OK;
}

static cx_status build_rule(const cx_args *args, job *j, cx_error *err)
{
    enum { AUTO, MONOTONE, GREEDY };
    static const char *const kinds[] = {"auto", "monotone", "greedy", NULL};
    int kind = AUTO;
    double effort = 1;
    CX_TRY(cx_args_choice(args, "rule", kinds, &kind, err));
    CX_TRY(cx_args_number(args, "effort", 1e-6, 1e6, &effort, err));
    CX_TRY(cx_subject_read(args, &j->subject, err));
    if (kind != GREEDY) {
        cx_status status = cx_rule_monotone(j->subject.chain, j->subject.order, CX_RULE_TOLERANCE,
                                            effort, &j->rule, err);
        if (status != CX_UNSUPPORTED || kind == MONOTONE)
            return status;
        cx_note(err, "%s%s", err->message,
                j->subject.doubt > 0 ? " (the entries look rounded; fractions are safer)" : "");
        cx_note(err, "writing the greedy rule (Algorithm 7 of Fourneau et al.) instead");
    }
    return cx_rule_greedy(j->subject.chain, &j->rule, err);
}

static cx_status write_events(const cx_args *args, job *j, FILE *stream, cx_error *err)
{
    CX_TRY(build_rule(args, j, err));
    CX_TRY(cx_rule_is_monotone(j->rule, j->subject.order, &j->monotone, err));
    CX_TRY(cx_rule_can_coalesce(j->rule, &j->coalesces, err));
    cx_note(err, "%u events on %u states; the rule is %smonotone", j->rule->events, j->rule->size,
            j->monotone.answer == CX_YES ? "" : "not ");
    if (j->coalesces.answer != CX_YES)
        cx_warn(err, "the rule %s coalesce: %s; sample the matrix itself",
                j->coalesces.answer == CX_NO ? "cannot" : "may not", j->coalesces.text);
    return cx_args_flag(args, "json") ? write_json(j, stream, err)
                                      : cx_rule_write(j->rule, stream, err);
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    job j = {0};
    cx_output output;
    cx_status status =
        cx_output_open(&output, cx_args_value(args, "output"), cx_args_flag(args, "force"), err);
    if (status == CX_OK)
        status = cx_output_close(&output, write_events(args, &j, output.stream, err), err);
    cx_verdict_clear(&j.monotone);
    cx_verdict_clear(&j.coalesces);
    cx_rule_free(j.rule);
    cx_subject_clear(&j.subject);
    return cx_exit_of(status);
}

const cx_command cx_command_events = {
    .name = "events",
    .summary = "write a chain as events, monotone if it can be",
    .operands = "MATRIX",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Writes an update rule for the chain, as a table of events that the `events` model reads.\n"
        "It is the monotone rule for the order if one is found, and otherwise the greedy rule, in\n"
        "which each event takes the largest remaining entry of every row.",
    .options =
        (const cx_option[]){
            CX_OPTION_ORDER,
            {"output", "FILE", "write there instead of to standard output"},
            CX_OPTION_FORCE,
            CX_OPTION_JSON,
            {"rule", "KIND", "insist on monotone or greedy (default: auto)"},
            CX_OPTION_EFFORT,
            CX_OPTION_THREADS,
            CX_OPTIONS_MATRIX,
            {0},
        },
    .examples = "coalex events chain.csv\n"
                "coalex events walk.csv --order cube --rule monotone --output walk_events.csv\n",
    .run = run,
};
