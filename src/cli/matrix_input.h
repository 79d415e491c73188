/* The chain that a command's MATRIX operand names. */
#ifndef CX_CLI_MATRIX_INPUT_H
#define CX_CLI_MATRIX_INPUT_H

#include "cli/command.h"
#include "markov/chain.h"

/* Reads operand 0 with the options of CX_OPTIONS_MATRIX; `exact` keeps rationals too. */
cx_status cx_args_chain(const cx_args *args, bool exact, cx_chain **out, cx_error *err);

#endif
