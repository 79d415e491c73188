#include "cli/report.h"
#include "cli/result_input.h"
#include "cli/verify.h"
#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

/* Reports on the results that the options select. */
static cx_status report(const cx_args *args, const cx_results *contents,
                        const cx_verification *checked, cx_error *err)
{
    cx_results results = *contents;
    results.path = args->operands[0];
    bool times = cx_args_flag(args, "running-time") || strcmp(results.info.command, "couple") == 0;
    cx_report_options options = {
        .kind =
            times && !cx_args_flag(args, "estimates") ? CX_REPORT_RUNNING_TIME : CX_REPORT_SUMMARY,
        .json = cx_args_flag(args, "json"),
        .checked = checked,
    };
    CX_TRY(cx_args_confidence(args, &options.confidence, err));
    if (cx_args_value(args, "point")) {
        size_t first, end;
        CX_TRY(cx_args_points(args, contents, &first, &end, err));
        results.items += first;
        results.count = 1;
        results.key_count = 0;
        options.checked = checked ? checked + first : NULL;
    }
    return cx_report(&results, &options, err);
}

static cx_status verify(const cx_args *args, cx_result_reader *reader, cx_error *err)
{
    const cx_results *results = cx_result_reader_contents(reader);
    cx_verification *checked = cx_alloc(results->count, sizeof *checked, err);
    if (!checked)
        return CX_NO_MEMORY;
    size_t first, end;
    cx_status status = cx_args_points(args, results, &first, &end, err);
    if (status == CX_OK)
        status = cx_verify_results(reader, first, end, checked, err);
    if (status == CX_OK)
        status = report(args, results, checked, err);
    for (size_t p = 0; p < results->count; p++) {
        if (status == CX_OK && checked[p].failed)
            status = cx_fail(err, CX_FAILED, "%s: the samples do not fit the exact law (p = %.3g)",
                             args->operands[0], checked[p].p_value);
        free(checked[p].tests);
    }
    free(checked);
    return status;
}

static cx_exit run(const cx_args *args, cx_error *err)
{
    cx_result_reader *reader = NULL;
    cx_status status = cx_args_result(args, &reader, err);
    if (status == CX_OK && cx_args_flag(args, "verify"))
        status = verify(args, reader, err);
    else if (status == CX_OK)
        status = report(args, cx_result_reader_contents(reader), NULL, err);
    cx_result_reader_free(reader);
    return cx_exit_of(status);
}

const cx_command cx_command_summary = {
    .name = "summary",
    .summary = "print the estimates and running times of a run",
    .operands = "RUN.h5",
    .min_operands = 1,
    .max_operands = 1,
    .description =
        "Prints which method ran and why, each observable's mean with its interval, state\n"
        "frequencies, and a histogram of running times. For a run that is stopped or still\n"
        "going, it reports on the samples that its last checkpoint holds.\n"
        "--verify exits with status 1 if the samples do not fit the law.",
    .options =
        (const cx_option[]){
            {"verify", NULL, "test the samples against the exact law, if the model is small"},
            {"running-time", NULL, "report the running time in full, as `couple` does"},
            {"estimates", NULL, "report the estimates, even for a run of `couple`"},
            CX_OPTION_CONFIDENCE,
            CX_OPTION_POINT,
            CX_OPTION_JSON,
            {0},
        },
    .examples = "coalex summary run.h5\n"
                "coalex summary run.h5 --confidence 0.99 --json\n"
                "coalex summary run.h5 --verify\n",
    .run = run,
};
