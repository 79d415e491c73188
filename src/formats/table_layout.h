/* Which rows and columns of a file hold a table's numbers and which its labels, for table.c. */
#ifndef CX_FORMATS_TABLE_LAYOUT_H
#define CX_FORMATS_TABLE_LAYOUT_H

#include "formats/rows.h"

#define CX_NO_COLUMN SIZE_MAX

typedef struct cx_layout {
    const cx_rows *all;
    const cx_row *header; /* or NULL */
    const cx_row *body;
    size_t row_count;
    size_t width, end; /* of a usual row: with and without the empty cells that close it */
    size_t *columns;   /* those with numbers; release with free(), also after a failure */
    size_t column_count;
    size_t label_column; /* or CX_NO_COLUMN */
} cx_layout;

/* The table need not come out square. Notes what it leaves out. */
cx_status cx_layout_find(const cx_rows *rows, cx_layout *layout, cx_error *err);

/* The header's cell above a column, or "". */
const char *cx_layout_heading(const cx_layout *layout, size_t column);

#endif
