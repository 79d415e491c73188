/* A square table of numbers, found among rows of cells as pandas, R, numpy, MATLAB and
 * spreadsheets save them: under a title, with labels on either side or none, with totals.
 * For plain rows of cells, such as a list of pairs, see rows.h. */
#ifndef CX_FORMATS_TABLE_H
#define CX_FORMATS_TABLE_H

#include "formats/rows.h"

/* It points into the rows that it was found in, and owns only `labels` and `columns`. */
typedef struct cx_table {
    const char *path;
    uint32_t size;
    const cx_row *rows; /* `size` of them */
    size_t *columns;    /* where each column is in a row; they are put in the order of the rows */
    char **labels;      /* NULL, or one for each row; a caller that takes them sets this NULL */
} cx_table;

/* Refuses what is ragged or not square, but leaves the cells unparsed. Notes what it leaves out.
 * Free `table` also after a failure. */
cx_status cx_table_find(const cx_rows *rows, cx_table *table, cx_error *err);

void cx_table_free(cx_table *table);

/* The text of a cell, which is "" if it is blank. Its line is table->rows[row].line. */
static inline const char *cx_table_cell(const cx_table *table, uint32_t row, uint32_t column)
{
    return cx_row_cell(&table->rows[row], table->columns[column]);
}

#endif
