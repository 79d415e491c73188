/* What the commands that study a matrix share: the chain with its order, and ways to show them. */
#ifndef CX_CLI_ANALYSIS_SUBJECT_H
#define CX_CLI_ANALYSIS_SUBJECT_H

#include "cli/command.h"
#include "formats/json.h"
#include "markov/solve.h"
#include "markov/verdict.h"

/* clang-format off */
#define CX_OPTION_ORDER {"order", "ORDER", "total (default), cube, grid:3x4, partitions or a file"}
#define CX_OPTION_EFFORT {"effort", "X", "search X times as long for a monotone rule (default 1)"}
#define CX_OPTION_ONE_THREAD {"threads", "N", "the most threads to use; this command needs only one"}
/* clang-format on */

typedef struct cx_subject {
    cx_chain *chain;
    cx_order *order;
    double doubt;       /* a violation below this may come from rounded digits */
    cx_stationary *law; /* these two are NULL until cx_subject_reverse() */
    cx_chain *reversal;
} cx_subject;

/* Heeds --threads. */
cx_status cx_args_threads(const cx_args *args, cx_error *err);

/* Reads the matrix and --order, and heeds --threads. Clear the subject also after a failure. */
cx_status cx_subject_read(const cx_args *args, cx_subject *subject, cx_error *err);
void cx_subject_clear(cx_subject *subject);

/* Exactly, where that is affordable. */
cx_status cx_subject_reverse(cx_subject *subject, cx_error *err);

/* A number in [low, high]. Leaves *out alone if the option is absent. */
cx_status cx_args_number(const cx_args *args, const char *name, double low, double high,
                         double *out, cx_error *err);

/* The index of a word in the NULL-ended list. Leaves *out alone if the option is absent. */
cx_status cx_args_choice(const cx_args *args, const char *name, const char *const *choices,
                         int *out, cx_error *err);

/* true, false or null. */
void cx_json_answer(cx_json *json, const char *key, cx_answer answer);

/* The key `labels`: an array, or null. */
void cx_json_labels(cx_json *json, char *const *labels, uint32_t size);

void cx_json_numbers(cx_json *json, const char *key, const double *values, size_t count);
void cx_json_states(cx_json *json, const char *key, const uint32_t *states, size_t count);

/* A string such as "1/3". */
cx_status cx_json_fraction(cx_json *json, const char *key, const mpq_t value, cx_error *err);

#endif
