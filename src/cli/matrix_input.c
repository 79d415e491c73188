#include "cli/matrix_input.h"

#include "formats/chain_file.h"

#include <string.h>
#include <strings.h>

cx_status cx_args_chain(const cx_args *args, bool exact, cx_chain **out, cx_error *err)
{
    const char *dot = strrchr(args->operands[0], '.');
    if (dot && (strcasecmp(dot, ".yaml") == 0 || strcasecmp(dot, ".yml") == 0))
        return cx_fail_at(
            err, args->operands[0], 0,
            "this command takes a matrix file, not a config; give the model's `file`");
    cx_chain_options options = {.normalize = cx_args_flag(args, "normalize"),
                                .exact = exact,
                                .closed_class = cx_args_value(args, "class")};
    const char *time = cx_args_value(args, "time");
    if (time && strcasecmp(time, "discrete") == 0)
        options.time = CX_TIME_DISCRETE;
    else if (time && strcasecmp(time, "continuous") == 0)
        options.time = CX_TIME_CONTINUOUS;
    else if (time)
        return cx_fail(err, CX_BAD_INPUT, "--time: '%s' is neither discrete nor continuous", time);
    return cx_chain_read(args->operands[0], &options, out, err);
}
