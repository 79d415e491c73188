#include "cli/result_input.h"

#include "batch/folder.h"

#include <stdlib.h>
#include <sys/stat.h>

cx_status cx_args_result(const cx_args *args, cx_result_reader **out, cx_error *err)
{
    char *prefix = cx_unfinished_result(args->operands[0]);
    const char *path = prefix ? prefix : args->operands[0];
    if (!prefix && cx_run_is_unfinished(path))
        return cx_fail_at(err, path, 0, "its run is unfinished, and has saved no estimates yet");
    cx_status status = cx_result_probe(path, err);
    if (status == CX_OK)
        status = cx_result_reader_open(path, out, err);
    free(prefix);
    return status;
}

cx_status cx_args_confidence(const cx_args *args, double *out, cx_error *err)
{
    const char *text = cx_args_value(args, "confidence");
    if (!text)
        return CX_OK;
    char *end;
    double level = strtod(text, &end);
    if (*end || !(level > 0 && level < 1))
        return cx_fail(err, CX_BAD_INPUT,
                       "--confidence: '%s' is not a number between 0 and 1, such as 0.99", text);
    *out = level;
    return CX_OK;
}

cx_status cx_args_points(const cx_args *args, const cx_results *results, size_t *first, size_t *end,
                         cx_error *err)
{
    *first = 0;
    *end = results->count;
    if (results->count == 0)
        return cx_fail_at(err, args->operands[0], 0, "no point of the sweep has been run yet");
    if (!cx_args_value(args, "point"))
        return CX_OK;
    if (results->key_count == 0)
        return cx_fail(err, CX_BAD_INPUT, "--point: %s is not a sweep", args->operands[0]);
    unsigned long long point = 0;
    CX_TRY(cx_args_count(args, "point", 0, results->count - 1, &point, err));
    *first = point;
    *end = point + 1;
    return CX_OK;
}

cx_status cx_args_spare_result(const cx_args *args, const char *output, cx_error *err)
{
    struct stat result, target;
    if (output && stat(args->operands[0], &result) == 0 && stat(output, &target) == 0 &&
        result.st_dev == target.st_dev && result.st_ino == target.st_ino)
        return cx_fail_at(err, output, 0, "this is the result file itself; name another output");
    return CX_OK;
}
