/* A text file as rows of cells, with the separator found from its content: comma, semicolon, tab,
 * bar or blanks. Quotes are undone and cells are trimmed. Comments, blank rows and rules such as
 * |---|---| are left out. Numbers whose commas may as well group thousands are refused. */
#ifndef CX_FORMATS_ROWS_H
#define CX_FORMATS_ROWS_H

#include "formats/text.h"

typedef struct cx_row {
    char **cells;
    size_t count; /* at least 1; empty cells at the end are not counted */
    size_t width; /* with those */
    long line;
} cx_row;

/* Cell `column`, or "" past the row's end. */
static inline const char *cx_row_cell(const cx_row *row, size_t column)
{
    return column < row->count ? row->cells[column] : "";
}

/* Whether a cell is text that could be a label: not a number, a failed one, or a blank. */
bool cx_is_name(const char *cell);

/* Whether a label is one that spreadsheets give to a row or column of sums. */
bool cx_is_total(const char *label);

/* How many of the cells from `first` on are numbers. */
size_t cx_row_numbers(const cx_row *row, size_t first);

/* Whether a row, which may be NULL, has a cell `text`, in any letter case. */
bool cx_row_has(const cx_row *row, const char *text);

/* Whether `count` cells count up from 0 or from 1, along a row or down a column. */
bool cx_counts_up(const cx_row *row, size_t column, size_t count, bool down);

/* Rows in memory. It owns them. */
typedef struct cx_rows {
    const char *path; /* the caller's */
    cx_row *rows;
    size_t count;
    char separator; /* ' ' for blanks */
} cx_rows;

/* Reads a whole file; one without rows is refused. Free `rows` also after a failure. */
cx_status cx_rows_read(const char *path, cx_rows *rows, cx_error *err);

/* The same for the first `limit` rows of an open file. */
cx_status cx_rows_from_text(cx_text *text, size_t limit, cx_rows *rows, cx_error *err);

void cx_rows_free(cx_rows *rows);

/* Gives one row at a time, for files too long to hold. */
typedef struct cx_row_reader {
    cx_text *text;
    char separator;

    /* Private. */
    cx_row row;
    size_t cell_capacity;
    char *joined;
    size_t joined_capacity;
    bool decimal_comma, decimal_point;
    long grouped_line[2]; /* of the first number like 1,234 and like 1.234 */
} cx_row_reader;

/* Starts at the first line of `text`, which reports any failure when it is closed. */
void cx_row_reader_start(cx_row_reader *reader, cx_text *text);

/* The next row, which lasts until the next call; NULL after the last or on a failure. */
const cx_row *cx_row_reader_next(cx_row_reader *reader);

void cx_row_reader_free(cx_row_reader *reader);

#endif
