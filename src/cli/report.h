/* Reports on results, printed to standard output as text or JSON. Both serve sweeps too. */
#ifndef CX_CLI_REPORT_H
#define CX_CLI_REPORT_H

#include "stats/verify.h"
#include "store/result.h"

typedef enum cx_report_kind {
    CX_REPORT_SUMMARY,     /* method, estimates and running time: what `sample` ends with */
    CX_REPORT_RUNNING_TIME /* the law of the running time and what follows from it: `couple` */
} cx_report_kind;

typedef struct cx_report_options {
    cx_report_kind kind;
    bool json;
    double confidence;              /* 0 for the run's own */
    const cx_verification *checked; /* NULL, or one for each result */
} cx_report_options;

/* The results may come from a reader or be put together in memory. */
cx_status cx_report(const cx_results *results, const cx_report_options *options, cx_error *err);

cx_status cx_report_file(const char *path, const cx_report_options *options, cx_error *err);

#endif
