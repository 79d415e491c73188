/* Users' text as a cell of a CSV file, such that a spreadsheet keeps it as text. */
#ifndef CX_FORMATS_CSV_CELL_H
#define CX_FORMATS_CSV_CELL_H

#include <stdio.h>

/* Quotes the text where needed, and puts an apostrophe before what would start a formula. */
void cx_csv_cell_write(FILE *stream, const char *text);

/* The text of a cell that has been read, without such an apostrophe. */
const char *cx_csv_cell_text(const char *cell);

#endif
