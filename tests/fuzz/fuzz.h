/* What the libFuzzer targets share. Each tests/fuzz/fuzz_NAME.c is one; `make fuzz` runs them. */
#ifndef CX_TESTS_FUZZ_H
#define CX_TESTS_FUZZ_H

#include "core/error.h"

#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition)                                                                         \
    do {                                                                                           \
        if (!(condition)) {                                                                        \
            fprintf(stderr, "%s:%d: does not hold: %s\n", __FILE__, __LINE__, #condition);         \
            abort();                                                                               \
        }                                                                                          \
    } while (0)

/* Writes a file in the working directory, and returns its name. */
static inline const char *write_input(const char *name, const void *data, size_t size)
{
    remove(name); /* truncating would make some file systems write the old content out */
    FILE *file = fopen(name, "wb");
    REQUIRE(file && fwrite(data, 1, size, file) == size && fclose(file) == 0);
    return name;
}

/* Whether a reader succeeded. If not, it must have blamed the input and said why. */
static inline int succeeded(cx_status status, const cx_error *err)
{
    REQUIRE(status == CX_OK || (status == CX_BAD_INPUT && *err->message));
    return status == CX_OK;
}

#endif
