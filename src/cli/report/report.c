#include "cli/report/parts.h"

#include "store/reader.h"

cx_status cx_report(const cx_results *results, const cx_report_options *options, cx_error *err)
{
    if (options->json)
        return cx_print_json(results, options, err);
    cx_print_title(results);
    if (results->key_count > 0)
        return cx_print_sweep(results, options, err);

    const cx_result *result = &results->items[0];
    double confidence = cx_report_confidence(result, options);
    bool summary = options->kind == CX_REPORT_SUMMARY, any = cx_tally_count(result->tally) > 0;
    CX_TRY(cx_print_run(result, err));
    if (any && summary)
        CX_TRY(cx_print_estimates(result, confidence, err));
    if (any)
        CX_TRY(cx_print_running_time(result, confidence, !summary, err));
    return options->checked ? cx_print_verification(result, options->checked, "", err) : CX_OK;
}

cx_status cx_report_file(const char *path, const cx_report_options *options, cx_error *err)
{
    cx_result_reader *reader;
    CX_TRY(cx_result_reader_open(path, &reader, err));
    cx_status status = cx_report(cx_result_reader_contents(reader), options, err);
    cx_result_reader_free(reader);
    return status;
}
