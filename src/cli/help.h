/* The list of commands, and the help that is made from it. */
#ifndef CX_CLI_HELP_H
#define CX_CLI_HELP_H

#include "cli/command.h"

#include <stdio.h>

cx_status cx_command_find(const char *name, const cx_command **out, cx_error *err);

void cx_help_program(FILE *stream);
void cx_help_command(FILE *stream, const cx_command *command);

#endif
