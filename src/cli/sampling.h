/* What `sample` and `couple` share: they differ only in their defaults and their report. */
#ifndef CX_CLI_SAMPLING_H
#define CX_CLI_SAMPLING_H

#include "cli/job_options.h"
#include "cli/report.h"

extern const cx_option cx_sampling_options[];

cx_exit cx_sampling_run(const cx_args *args, cx_report_kind report, cx_error *err);

#endif
