/* Numbers as people write them: 0.25, .25, 0,25, 2.5e-1, 2.5D-1, 1/4, 25%. The locale plays no
 * part. NaN, infinity and what a double cannot hold are not numbers. */
#ifndef CX_FORMATS_NUMBER_H
#define CX_FORMATS_NUMBER_H

#include "core/error.h"

#include <gmp.h>
#include <stdbool.h>
#include <stdint.h>

enum { CX_LONGEST_NUMBER = 1100 }; /* digits; any double written out in full has fewer */

typedef struct cx_number {
    double value;  /* correctly rounded */
    int place;     /* the last digit written counts 10^place */
    int digits;    /* written, from the first that is not 0 */
    bool fraction; /* then `place` and `digits` mean nothing */
} cx_number;

/* Whether all of `text` is a number. `out` may be NULL. */
bool cx_number_parse(const char *text, cx_number *out);

/* The same, giving the very number written. `out` is initialised by the caller. */
bool cx_number_exact(const char *text, mpq_t out);

/* How far the number may be from what its author meant, if its digits look rounded, as those of
 * 0.16666666666666666 and 0.3333 do; otherwise 0. */
double cx_number_doubt(const cx_number *number);

/* Whether `text` is a whole number from 0 to 2^64 - 1, such as 12, 12.0 or 1.2e1. */
bool cx_number_whole(const char *text, uint64_t *out);

/* Whether `mark` in a number may as well group thousands as start its decimals, as in 1,250. */
bool cx_number_is_grouped(const char *text, char mark);

/* Adds "; it must be at least 0" or the like to the message. */
void cx_append_range(cx_error *err, double low, double high);

/* Why `text` is not a number, as the end of a sentence that starts with it: "is not a number". */
const char *cx_number_fault(const char *text);

/* Whether `text` stands where a number failed, as NaN, #DIV/0! and 1e999 do, and so is no name. */
bool cx_number_failed(const char *text);

/* cx_number_parse(), failing with "path:line: 'text' is not a number" or the like. */
cx_status cx_number_read(const char *text, const char *path, long line, cx_number *out,
                         cx_error *err);

#endif
