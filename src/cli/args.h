/* From argv to a command's options and operands. */
#ifndef CX_CLI_ARGS_H
#define CX_CLI_ARGS_H

#include "cli/command.h"

/* The options that every command takes, ended by {0}. */
extern const cx_option cx_common_options[];

/* `words` are those after the command's name. Free `args` also after a failure. */
cx_status cx_args_parse(const cx_command *command, int count, char **words, cx_args *args,
                        cx_error *err);
void cx_args_free(cx_args *args);

#endif
