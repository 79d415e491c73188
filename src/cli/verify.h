/* Tests the results in a file against the law of their model, built anew from the stored config. */
#ifndef CX_CLI_VERIFY_H
#define CX_CLI_VERIFY_H

#include "stats/verify.h"
#include "store/reader.h"

/* Fills out[first .. end - 1], which are zeroed; free their `tests` also after a failure. A misfit
 * is not a failure of this call. */
cx_status cx_verify_results(cx_result_reader *reader, size_t first, size_t end,
                            cx_verification *out, cx_error *err);

#endif
