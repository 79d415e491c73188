#include "formats/rows.h"

#include "core/memory.h"
#include "formats/number.h"
#include "formats/separator.h"

#include <stdlib.h>
#include <string.h>

enum { COMMA, POINT, LONGEST_QUOTE = 1000 /* lines */ };

void cx_row_reader_start(cx_row_reader *reader, cx_text *text)
{
    *reader = (cx_row_reader){.text = text, .separator = cx_separator_detect(text)};
}

void cx_row_reader_free(cx_row_reader *reader)
{
    free(reader->row.cells);
    free(reader->joined);
}

/* Joins, with spaces, the lines that a quoted cell runs over. */
static char *join_quoted(cx_row_reader *reader, const char *line)
{
    cx_text *text = reader->text;
    size_t size = 0;
    for (int k = 0; line && k < LONGEST_QUOTE && size < CX_LONGEST_LINE; k++) {
        size_t length = strlen(line);
        if (cx_reserve(&reader->joined, &reader->joined_capacity, size + length + 1, 1,
                       &text->failure))
            return NULL;
        memcpy(reader->joined + size, line, length + 1);
        if (!cx_line_is_open(line, reader->separator, k > 0))
            return reader->joined;
        size += length;
        reader->joined[size++] = ' ';
        line = cx_text_line(text);
    }
    if (text->failure.status == CX_OK)
        cx_error_set_at(&text->failure, text->path, reader->row.line,
                        "a quote opens here and is never closed");
    return NULL;
}

static void note_decimal_marks(cx_row_reader *reader, const char *cell)
{
    const char *mark = cell + (*cell == '-');
    while (cx_is_digit(*mark))
        mark++;
    if (*mark != ',' && *mark != '.')
        return;
    int kind = *mark == ',' ? COMMA : POINT;
    bool *certain = kind == COMMA ? &reader->decimal_comma : &reader->decimal_point;
    if (*certain)
        return;
    if (!cx_number_is_grouped(cell, *mark))
        *certain = cx_number_parse(cell, NULL);
    else if (reader->grouped_line[kind] == 0)
        reader->grouped_line[kind] = reader->row.line;
}

/* 1,250 is a decimal if another number's comma must be one, or if the file is cut at semicolons
 * and has no points. 1.250 is a decimal unless the file's other decimals have commas. */
static void check_decimal_marks(const cx_row_reader *reader)
{
    cx_text *text = reader->text;
    bool comma = reader->decimal_comma || (reader->separator == ';' && !reader->decimal_point &&
                                           !reader->grouped_line[POINT]);
    long line = !comma                  ? reader->grouped_line[COMMA]
                : reader->decimal_point ? 0
                                        : reader->grouped_line[POINT];
    if (line > 0 && text->failure.status == CX_OK)
        cx_error_set_at(&text->failure, text->path, line,
                        "the %s in a number here may group thousands or start its decimals; save "
                        "the file with decimal points and no thousands separators",
                        comma ? "point" : "comma");
}

static bool cut_cells(cx_row_reader *reader, char *line)
{
    cx_row *row = &reader->row;
    row->count = row->width = 0;
    for (char *cell; (cell = cx_next_cell(&line, reader->separator));) {
        if (row->width == reader->cell_capacity &&
            cx_reserve(&row->cells, &reader->cell_capacity, row->width + 1, sizeof *row->cells,
                       &reader->text->failure))
            return false;
        row->cells[row->width++] = cell;
        if (*cell) {
            row->count = row->width;
            note_decimal_marks(reader, cell);
        }
    }
    return row->count > 0;
}

const cx_row *cx_row_reader_next(cx_row_reader *reader)
{
    for (char *line; (line = cx_text_line(reader->text));) {
        if (cx_line_is_filler(line, reader->separator))
            continue;
        reader->row.line = reader->text->line;
        if (strchr(line, '"') && cx_line_is_open(line, reader->separator, false))
            line = join_quoted(reader, line);
        if (line && cut_cells(reader, line))
            return &reader->row;
    }
    check_decimal_marks(reader);
    return NULL;
}

/* The copy is one allocation: the pointers, then the text that they point into. */
static cx_status copy_row(const cx_row *row, cx_row *copy, cx_error *err)
{
    const char *first = row->cells[0], *last = row->cells[row->count - 1];
    size_t bytes = (size_t)(last - first) + strlen(last) + 1;
    *copy = *row;
    copy->cells = cx_alloc(row->count * sizeof *row->cells + bytes, 1, err);
    if (!copy->cells)
        return CX_NO_MEMORY;
    char *text = memcpy(copy->cells + row->count, first, bytes);
    for (size_t k = 0; k < row->count; k++)
        copy->cells[k] = text + (row->cells[k] - first);
    return CX_OK;
}

cx_status cx_rows_from_text(cx_text *text, size_t limit, cx_rows *rows, cx_error *err)
{
    cx_row_reader reader;
    cx_row_reader_start(&reader, text);
    *rows = (cx_rows){.path = text->path, .separator = reader.separator};
    size_t capacity = 0;
    uint64_t held = 0, room = cx_memory_total() / 2;
    cx_status status = CX_OK;
    for (const cx_row *row;
         status == CX_OK && rows->count < limit && (row = cx_row_reader_next(&reader));) {
        held += (row->count + 8) * sizeof *row->cells;
        status = held + text->offset > room
                     ? cx_fail_at(err, text->path, row->line,
                                  "the table does not fit in memory; save it in a sparse format "
                                  "such as Matrix Market")
                     : cx_reserve(&rows->rows, &capacity, rows->count + 1, sizeof *row, err);
        if (status == CX_OK)
            status = copy_row(row, &rows->rows[rows->count], err);
        rows->count += status == CX_OK;
    }
    cx_row_reader_free(&reader);
    if (text->failure.status != CX_OK)
        return cx_fail(err, text->failure.status, "%s", text->failure.message);
    if (status == CX_OK && rows->count == 0)
        return cx_fail_at(err, text->path, 0, "the file is empty, or holds only comments");
    return status;
}

cx_status cx_rows_read(const char *path, cx_rows *rows, cx_error *err)
{
    cx_text text;
    *rows = (cx_rows){0};
    CX_TRY(cx_text_open(&text, path, err));
    return cx_text_close(&text, cx_rows_from_text(&text, SIZE_MAX, rows, err), err);
}

void cx_rows_free(cx_rows *rows)
{
    for (size_t k = 0; k < rows->count; k++)
        free(rows->rows[k].cells);
    free(rows->rows);
    *rows = (cx_rows){0};
}
