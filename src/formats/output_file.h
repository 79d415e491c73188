/* A text file that appears whole or not at all: written under another name, then renamed. */
#ifndef CX_FORMATS_OUTPUT_FILE_H
#define CX_FORMATS_OUTPUT_FILE_H

#include "core/error.h"

#include <stdbool.h>
#include <stdio.h>

typedef struct cx_output {
    FILE *stream;
    const char *path; /* the caller's */
    char *temporary;
} cx_output;

/* A path of NULL or "-" is standard output. A file that exists is refused unless `force`. */
cx_status cx_output_open(cx_output *output, const char *path, bool force, cx_error *err);

/* If `status` is CX_OK, checks every write and puts the file in place; otherwise removes it and
 * returns `status`. */
cx_status cx_output_close(cx_output *output, cx_status status, cx_error *err);

#endif
