/* What every C test needs. A test program runs in an empty folder of its own. */
#ifndef CX_TESTS_UNIT_H
#define CX_TESTS_UNIT_H

#include "core/memory.h"
#include "core/pcg.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

/* A correct sampler fails one comparison with this probability. */
#define FIT_THRESHOLD 1e-5

/* Defines a test function. */
#define TEST(name) static void name(void **unused __attribute__((unused)))

/* Ends the test. cmocka does not tell static analysis that it does. */
#define STOP(...)                                                                                  \
    do {                                                                                           \
        fail_msg(__VA_ARGS__);                                                                     \
        abort();                                                                                   \
    } while (0)

/* Both need a cx_error named `err`. */
#define assert_ok(call)                                                                            \
    do {                                                                                           \
        if ((call) != CX_OK)                                                                       \
            STOP("%s: %s", #call, err.message);                                                    \
    } while (0)

#define assert_refused(call, status, words)                                                        \
    do {                                                                                           \
        assert_int_equal((call), (status));                                                        \
        if (!strstr(err.message, (words)))                                                         \
            STOP("\"%s\" is not in: %s", (words), err.message);                                    \
    } while (0)

/* Zeroed memory; ends the test if there is none. */
void *unit_alloc(size_t count, size_t size) __attribute__((returns_nonnull));

void unit_write_file(const char *path, const char *text);

/* A stream for making up test cases. */
cx_pcg unit_stream(uint64_t seed);

/* The p-value of Pearson's test, with neighbouring cells pooled until each expects 20 samples.
 * It is 0 if a cell of probability 0 was seen. */
double unit_fit(const uint64_t *counts, const double *law, size_t cells);

#endif
