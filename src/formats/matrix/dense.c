/* Dense matrices: tables, and arrays in brackets as Python and MATLAB print them. */
#include "formats/matrix/readers.h"

#include "formats/table.h"

#include <ctype.h>
#include <string.h>

/* Spreadsheets show a zero as a dash or as nothing, and R's sparse matrices as a dot. */
static bool is_blank_cell(const char *cell)
{
    return !cell[0] || ((cell[0] == '-' || cell[0] == '.') && !cell[1]);
}

static cx_status add_cells(const cx_table *table, cx_entries *entries, cx_error *err)
{
    size_t blanks = 0;
    long blank_line = 0;
    for (uint32_t i = 0; i < table->size; i++) {
        long line = table->rows[i].line;
        for (uint32_t j = 0; j < table->size; j++) {
            const char *cell = cx_table_cell(table, i, j);
            if (is_blank_cell(cell)) {
                blank_line = blanks++ ? blank_line : line;
            } else if (cx_entries_add(entries, i, j, cell, line, err) != CX_OK) {
                cx_error_append(err, " (column %s)", cx_entries_name(entries, j).text);
                return err->status;
            }
        }
    }
    if (blanks > 0)
        cx_warn(err, "%s:%ld: %zu empty cell%s taken as 0", table->path, blank_line, blanks,
                blanks == 1 ? " is" : "s, the first on this line, are");
    return CX_OK;
}

cx_status cx_read_dense(cx_text *text, cx_entries *entries, cx_error *err)
{
    cx_rows rows;
    cx_table table = {0};
    cx_status status = cx_rows_from_text(text, SIZE_MAX, &rows, err);
    if (status == CX_OK)
        status = cx_table_find(&rows, &table, err);
    if (status == CX_OK) {
        entries->size = table.size;
        entries->labels = table.labels;
        table.labels = NULL;
        entries->dense = true;
        entries->base = 1;
        status = add_cells(&table, entries, err);
    }
    cx_table_free(&table);
    cx_rows_free(&rows);
    return status;
}

/* The opening bracket in "[", "P = [" or "P = np.array([", or NULL. */
static const char *opening_of(const char *line)
{
    const char *c = line;
    while (isalnum((unsigned char)*c) || (*c && strchr("_. \t=(", *c)))
        c++;
    const char *before = c;
    while (before > line && cx_is_blank(before[-1]))
        before--;
    return *c == '[' && (before == line || strchr("=(", before[-1])) ? c : NULL;
}

/* A table may start with a label such as [0,10), but then more follows its closing bracket. */
static bool fits_brackets(const cx_preview *preview)
{
    const char *opening = opening_of(preview->lines[0].text);
    if (!opening)
        return false;
    const char *closing = strpbrk(opening, "])");
    if (*cx_skip_blanks(opening + 1) == '[' || !closing)
        return true;
    return !closing[strspn(closing, "]),; \t")];
}

typedef struct bracket_reader {
    cx_entries *entries;
    uint32_t row, column, width;
    bool nested; /* rows are in brackets of their own, and may run over lines */
    int depth;
    long line;
} bracket_reader;

static cx_status end_row(bracket_reader *reader, cx_error *err)
{
    if (reader->column == 0)
        return CX_OK;
    if (reader->row > 0 && reader->column != reader->width)
        return cx_fail_at(err, reader->entries->path, reader->line,
                          "ragged row: it has %u numbers, but the first row has %u", reader->column,
                          reader->width);
    reader->width = reader->column;
    reader->column = 0;
    reader->row++;
    return CX_OK;
}

static cx_status read_bracket_line(bracket_reader *reader, char *line, cx_error *err)
{
    for (char *next = line; *(next = cx_skip_blanks(next));) {
        if (*next == '#' || *next == '%' || (*next == ')' && reader->depth == 0))
            break;
        if (!reader->nested && cx_after(next, "..."))
            return CX_OK;
        char *end = next + strcspn(next, "[],; \t"), mark = *end;
        *end = '\0';
        if (end > next)
            CX_TRY(cx_entries_add(reader->entries, reader->row, reader->column++, next,
                                  reader->line, err));
        reader->depth += (mark == '[') - (mark == ']');
        reader->nested = reader->nested || reader->depth > 1;
        if (mark == ']' || mark == ';')
            CX_TRY(end_row(reader, err));
        next = mark ? end + 1 : end;
    }
    return reader->nested ? CX_OK : end_row(reader, err);
}

static cx_status read_brackets(cx_text *text, cx_entries *entries, cx_error *err)
{
    bracket_reader reader = {.entries = entries};
    for (char *line; (line = cx_text_content(text));) {
        char *opening = reader.line == 0 ? strchr(line, '[') : NULL;
        reader.line = text->line;
        CX_TRY(read_bracket_line(&reader, opening ? opening : line, err));
    }
    if (reader.depth != 0 || reader.column != 0)
        return cx_fail_at(err, text->path, reader.line, "the brackets do not match");
    if (reader.row != reader.width)
        return cx_fail_at(err, text->path, reader.line,
                          "the matrix is not square: it has %u rows and %u columns", reader.row,
                          reader.width);
    entries->dense = true;
    entries->base = 1;
    return cx_entries_resize(entries, reader.row, reader.line, err);
}

const cx_matrix_format cx_format_brackets = {fits_brackets, read_brackets};
