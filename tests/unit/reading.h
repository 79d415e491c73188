/* For tests of the readers: an error that collects the notes and warnings. */
#ifndef CX_TESTS_READING_H
#define CX_TESTS_READING_H

#include "unit.h"

#include <stdio.h>

static cx_error err;
static cx_error said; /* its message is what was noted since the last listen() */

static inline void collect(void *context, cx_level level, const char *text)
{
    cx_error_append(context, "%s: %s\n", level == CX_NOTE ? "note" : "warning", text);
}

static inline void listen(void)
{
    said = (cx_error){0};
    err = (cx_error){.listener = collect, .context = &said};
}

static inline void write_bytes(const char *path, const void *bytes, size_t size)
{
    FILE *file = fopen(path, "wb");
    if (!file || fwrite(bytes, 1, size, file) != size || fclose(file) != 0)
        STOP("cannot write %s", path);
}

/* Counts a fault, so that one run shows all the cases of a table that fail. */
static inline int fault(const char *content, const char *expected, const char *got)
{
    print_error("for:\n%.600s\nexpected: %s\ngot: %s\n%s\n", content, expected, got, said.message);
    return 1;
}

#endif
