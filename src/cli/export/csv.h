/* Writes CSV as RFC 4180 has it, with lines ended by a newline alone. */
#ifndef CX_CLI_EXPORT_CSV_H
#define CX_CLI_EXPORT_CSV_H

#include "core/decimal.h"

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

enum { CX_CSV_REMEMBERED = 1024 };

/* Start from {.stream = ...}. The caller checks the stream for errors. */
typedef struct cx_csv {
    FILE *stream;
    bool in_row;
    /* Finding a fraction's shortest digits is slow, and most observables repeat few values. */
    struct {
        double value;
        cx_decimal digits;
    } remembered[CX_CSV_REMEMBERED];
} cx_csv;

/* Text that a spreadsheet would run as a formula gets an apostrophe in front. NULL is empty. */
void cx_csv_text(cx_csv *csv, const char *text);

/* Several cells of the program's own words, already joined by commas. */
void cx_csv_words(cx_csv *csv, const char *words);

void cx_csv_integer(cx_csv *csv, int64_t value);

/* It reads back exactly. NaN is an empty cell; infinities are Inf and -Inf. */
void cx_csv_number(cx_csv *csv, double value);

void cx_csv_end_row(cx_csv *csv);

#endif
