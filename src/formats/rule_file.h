/* Event files: a table with one event a row; docs/monotonicity.md has the format. */
#ifndef CX_FORMATS_RULE_FILE_H
#define CX_FORMATS_RULE_FILE_H

#include "markov/rule.h"

#include <stdio.h>

/* Events of probability 0 are left out. */
cx_status cx_rule_read(const char *path, cx_rule **out, cx_error *err);

/* The caller checks the stream for errors. */
cx_status cx_rule_write(const cx_rule *rule, FILE *stream, cx_error *err);

#endif
