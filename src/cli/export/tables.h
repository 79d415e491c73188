/* The tables that `coalex export` writes. In a sweep, each row starts with its point's values. */
#ifndef CX_CLI_EXPORT_TABLES_H
#define CX_CLI_EXPORT_TABLES_H

#include "cli/export/csv.h"
#include "store/reader.h"

typedef struct cx_export {
    cx_result_reader *reader;
    const cx_results *results;
    size_t first, end; /* the results to write */
    double confidence; /* 0 for each run's own */
    bool states;       /* in the table of samples */
    cx_csv csv;
} cx_export;

/* Begin the heading, and a row of `result`. */
void cx_export_keys(cx_export *export);
void cx_export_values(cx_export *export, const cx_result *result);

/* Each writes a heading and its rows, or refuses before it has written anything. */
typedef cx_status cx_export_table(cx_export *export, cx_error *err);

cx_export_table cx_export_samples, cx_export_estimates, cx_export_marginals, cx_export_histograms,
    cx_export_times;

#endif
