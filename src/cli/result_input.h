/* The result file that a command's RUN.h5 operand names. */
#ifndef CX_CLI_RESULT_INPUT_H
#define CX_CLI_RESULT_INPUT_H

#include "cli/command.h"
#include "store/reader.h"

/* clang-format off */
#define CX_OPTION_CONFIDENCE {"confidence", "LEVEL", "of the intervals, such as 0.99 (default: the run's)"}
#define CX_OPTION_POINT {"point", "K", "of a sweep, only point K (from 0)"}
/* clang-format on */

/* Opens operand 0; for a run that is not finished, what its checkpoints say of it. */
cx_status cx_args_result(const cx_args *args, cx_result_reader **out, cx_error *err);

/* Leaves *out alone if the option is absent. */
cx_status cx_args_confidence(const cx_args *args, double *out, cx_error *err);

/* The results first .. *end - 1 that --point selects: all if it is absent. */
cx_status cx_args_points(const cx_args *args, const cx_results *results, size_t *first, size_t *end,
                         cx_error *err);

/* Refuses an output that is the result file itself. Accepts NULL. */
cx_status cx_args_spare_result(const cx_args *args, const char *output, cx_error *err);

#endif
