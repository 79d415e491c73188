/* The sections of a report. Text goes to standard output, each section after a blank line. */
#ifndef CX_CLI_REPORT_PARTS_H
#define CX_CLI_REPORT_PARTS_H

#include "cli/report/columns.h"
#include "cli/report/facts.h"

/* A short text, returned by value so that several can be arguments of one call. */
typedef struct cx_phrase {
    char text[96];
} cx_phrase;

/* With as many digits as an uncertainty of `precision` leaves meaningful; "-" for NaN. */
cx_phrase cx_phrase_number(double value, double precision);
cx_phrase cx_phrase_interval(double low, double high);
cx_phrase cx_phrase_seconds(double seconds);

/* An estimate's mean; if it is biased, the range in which the mean may lie. */
cx_phrase cx_phrase_mean(const cx_estimate *estimate);

/* The line that says how much of a run the file holds. */
void cx_print_title(const cx_results *results);

cx_status cx_print_run(const cx_result *result, cx_error *err);
cx_status cx_print_estimates(const cx_result *result, double confidence, cx_error *err);
cx_status cx_print_running_time(const cx_result *result, double confidence, bool in_full,
                                cx_error *err);
cx_status cx_print_verification(const cx_result *result, const cx_verification *checked,
                                const char *where, cx_error *err);
cx_status cx_print_sweep(const cx_results *results, const cx_report_options *options,
                         cx_error *err);

cx_status cx_print_json(const cx_results *results, const cx_report_options *options, cx_error *err);

#endif
