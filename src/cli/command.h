/* A command of the program. `coalex NAME` is cx_command_NAME in cli/commands/NAME.c; the build
 * lists that folder, so adding the file adds the command. */
#ifndef CX_CLI_COMMAND_H
#define CX_CLI_COMMAND_H

#include "core/error.h"

#include <stdbool.h>
#include <stddef.h>

typedef enum cx_exit {
    CX_EXIT_DONE = 0,
    CX_EXIT_FAILED = 1,
    CX_EXIT_BAD_INPUT = 2,
    CX_EXIT_CENSORED = 3,
    CX_EXIT_RESUMABLE = 75
} cx_exit;

typedef struct cx_option {
    const char *name;  /* without the dashes */
    const char *value; /* what help calls its value; NULL for a flag */
    const char *help;
} cx_option;

typedef struct cx_given {
    const char *name;
    const char *value;
} cx_given;

/* A parsed command line. The strings are argv's. */
typedef struct cx_args {
    const char **operands;
    size_t operand_count;
    cx_given *options; /* in the order given, repeats too */
    size_t option_count;
} cx_args;

typedef struct cx_command {
    const char *name;
    const char *summary;  /* one line */
    const char *operands; /* for the usage line: "MATRIX" */
    size_t min_operands, max_operands;
    const char *description;
    const cx_option *options; /* ended by {0}; every command also takes --help and --quiet */
    const char *examples;     /* lines, each ended by a newline */
    bool parallel;            /* runs on all ranks under an MPI launcher */
    /* On failure returns cx_exit_of(status), and the program prints err->message. */
    cx_exit (*run)(const cx_args *args, cx_error *err);
} cx_command;

#define CX_COMMAND(name) extern const cx_command cx_command_##name;
#include "command_list.inc"
#undef CX_COMMAND

/* Options that several commands share. */
/* clang-format off */
#define CX_OPTION_JSON {"json", NULL, "print the result as JSON"}
#define CX_OPTION_FORCE {"force", NULL, "replace the output if it exists"}
#define CX_OPTION_THREADS {"threads", "N", "threads to use (default: one for each core)"}
#define CX_OPTIONS_MATRIX                                                                          \
    {"time", "KIND", "discrete (probabilities) or continuous (rates)"},                            \
    {"normalize", NULL, "divide each row by its sum, as for counts"},                              \
    {"class", "STATE", "of several closed classes, use the one that holds STATE"}
/* clang-format on */

/* The last value given for an option, or NULL. */
const char *cx_args_value(const cx_args *args, const char *name);
bool cx_args_flag(const cx_args *args, const char *name);

/* A whole number in [low, high], such as 12 or 1e6. Leaves *out alone if the option is absent. */
cx_status cx_args_count(const cx_args *args, const char *name, unsigned long long low,
                        unsigned long long high, unsigned long long *out, cx_error *err);

cx_exit cx_exit_of(cx_status status);

#endif
