/* Text in aligned columns. A failure sticks, and cx_columns_print() reports it. */
#ifndef CX_CLI_REPORT_COLUMNS_H
#define CX_CLI_REPORT_COLUMNS_H

#include "core/bytes.h"
#include "core/error.h"

/* Start from {.align = "lrr"}: a letter for each column, left or right. The last letter serves for
 * any further columns. */
typedef struct cx_columns {
    const char *align;
    cx_bytes text; /* each cell ends with a tab, each row with a newline */
} cx_columns;

/* Adds a cell. Control characters become '?', so users' labels cannot steer the terminal. */
void cx_columns_add(cx_columns *columns, const char *format, ...) CX_PRINTF(2);
void cx_columns_end_row(cx_columns *columns);

/* Adds a whole row, whose cells are separated by '|'. */
void cx_columns_heading(cx_columns *columns, const char *cells);

/* Prints to standard output, indented, and releases the text. */
cx_status cx_columns_print(cx_columns *columns, cx_error *err);

/* Prints to standard output with the same care for control characters, then a newline. */
void cx_print_line(const char *format, ...) CX_PRINTF(1);

#endif
