#include "formats/table.h"

#include "core/memory.h"
#include "formats/names.h"
#include "formats/number.h"
#include "formats/table_layout.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static cx_status check_widths(const cx_layout *layout, cx_error *err)
{
    for (size_t k = 0; k < layout->row_count; k++) {
        const cx_row *row = &layout->body[k];
        size_t cells = row->count > layout->end ? row->count : row->width;
        if (row->count > layout->end || row->width <= layout->columns[layout->column_count - 1])
            return cx_fail_at(err, layout->all->path, row->line,
                              "ragged row: it has %zu cell%s, but other rows have %zu", cells,
                              cells == 1 ? "" : "s", layout->end);
    }
    return CX_OK;
}

/* The labels of both sides, which point into the rows. A side without labels is NULL. */
typedef struct sides {
    char **rows, **columns;
    uint32_t *match; /* for each row, the column of the same label */
} sides;

static cx_status collect_sides(const cx_layout *layout, sides *labels, cx_error *err)
{
    labels->rows = cx_alloc(layout->row_count, sizeof(char *), err);
    labels->columns = cx_alloc(layout->column_count, sizeof(char *), err);
    labels->match = cx_alloc(layout->row_count, sizeof(uint32_t), err);
    if (!labels->rows || !labels->columns || !labels->match)
        return CX_NO_MEMORY;
    memset(labels->match, 0xFF, layout->row_count * sizeof(uint32_t));
    bool all_headed = true;
    for (size_t k = 0; k < layout->row_count; k++)
        labels->rows[k] = (char *)cx_row_cell(&layout->body[k], layout->label_column);
    for (size_t k = 0; k < layout->column_count; k++) {
        labels->columns[k] = (char *)cx_layout_heading(layout, layout->columns[k]);
        all_headed = all_headed && *labels->columns[k];
    }
    if (layout->header && (!all_headed || layout->header->count > layout->end)) {
        if (layout->all->separator != ' ' && layout->header->count > layout->end)
            return cx_fail_at(err, layout->all->path, layout->header->line,
                              "the header has %zu cells, but the rows have %zu",
                              layout->header->count, layout->end);
        cx_note(err, "%s:%ld: taken as a title, since it does not name every column",
                layout->all->path, layout->header->line);
        all_headed = false;
    }
    if (!all_headed) {
        free(labels->columns);
        labels->columns = NULL;
    }
    if (layout->label_column == CX_NO_COLUMN) {
        free(labels->rows);
        labels->rows = NULL;
    }
    if (!labels->rows || !labels->columns)
        return CX_OK;
    return cx_names_match(labels->rows, layout->row_count, labels->columns, layout->column_count,
                          labels->match, err);
}

static bool is_matched(const sides *labels, size_t rows, size_t column)
{
    for (size_t k = 0; k < rows; k++)
        if (labels->match[k] == column)
            return true;
    return false;
}

static cx_status refuse_shape(const cx_layout *layout, const sides *labels, cx_error *err)
{
    size_t rows = layout->row_count, columns = layout->column_count;
    cx_error_set_at(err, layout->all->path, layout->body->line,
                    "the table is not square: it has %zu row%s and %zu column%s of numbers", rows,
                    rows == 1 ? "" : "s", columns, columns == 1 ? "" : "s");
    if (!labels->rows || !labels->columns)
        return CX_BAD_INPUT;
    for (size_t k = 0; rows > columns && k < rows; k++) {
        if (labels->match[k] == CX_NO_NAME) {
            cx_error_append(err, "; the row '%.40s' on line %ld has no column of its own",
                            labels->rows[k], layout->body[k].line);
            break;
        }
    }
    for (size_t k = 0; rows < columns && k < columns; k++) {
        if (!is_matched(labels, rows, k)) {
            cx_error_append(err, "; the column '%.40s' has no row", labels->columns[k]);
            break;
        }
    }
    return CX_BAD_INPUT;
}

/* Whether labels only count the states, from `first`. */
static bool count_from(char *const *labels, size_t count, uint64_t first)
{
    uint64_t value;
    for (size_t k = 0; k < count; k++)
        if (!cx_number_whole(labels[k], &value) || value != first + k)
            return false;
    return true;
}

static bool only_count(char *const *labels, size_t count)
{
    return count_from(labels, count, 0) || count_from(labels, count, 1);
}

static cx_status order_columns(const cx_layout *layout, const sides *labels, cx_table *table,
                               cx_error *err)
{
    size_t size = table->size, unmatched = SIZE_MAX;
    bool both = labels->rows && labels->columns, moved = false;
    for (size_t k = size; both && k-- > 0;) {
        if (labels->match[k] == CX_NO_NAME)
            unmatched = k;
        else
            moved = moved || labels->match[k] != k;
    }
    if (unmatched != SIZE_MAX && !only_count(labels->rows, size) &&
        !only_count(labels->columns, size)) {
        if (moved)
            return cx_fail_at(err, table->path, layout->body[unmatched].line,
                              "the columns are in another order than the rows, and none is "
                              "labelled '%.60s'",
                              labels->rows[unmatched]);
        cx_warn(err, "%s:%ld: no column is labelled '%.60s', so columns are matched by position",
                table->path, layout->body[unmatched].line, labels->rows[unmatched]);
    }
    moved = moved && unmatched == SIZE_MAX;
    if (moved)
        cx_note(err, "%s: the columns are in another order than the rows, and are matched by label",
                table->path);
    for (size_t k = 0; k < size; k++)
        table->columns[k] = layout->columns[moved ? labels->match[k] : k];
    return CX_OK;
}

/* Refuses a label that one side has twice, and copies that side's labels if they are `wanted`. */
static cx_status check_side(const cx_layout *layout, char *const *labels, bool of_rows, bool wanted,
                            cx_table *table, cx_error *err)
{
    cx_names names = {0};
    cx_status status = CX_OK;
    for (uint32_t k = 0; labels && status == CX_OK && k < table->size; k++) {
        uint32_t number = k;
        long line = of_rows ? layout->body[k].line : layout->header->line;
        status = cx_names_add(&names, labels[k], &number, err);
        if (status == CX_OK && number != k)
            status = cx_fail_at(err, table->path, line, "two %s are labelled '%.60s'",
                                of_rows ? "rows" : "columns", labels[k]);
    }
    if (status == CX_OK && labels && wanted && !count_from(labels, table->size, 0))
        table->labels = cx_names_take(&names);
    cx_names_free(&names);
    return status;
}

/* A symmetric matrix whose first cell is blank or text reads just as well with such labels. */
static void warn_of_fractional_labels(const cx_layout *layout, const sides *labels, cx_error *err)
{
    bool fractional = false;
    for (size_t k = 0; k < layout->row_count; k++) {
        cx_number number;
        if (!labels->rows || !labels->columns || !cx_number_parse(labels->rows[k], &number))
            return;
        fractional = fractional || number.value != floor(number.value) || number.value < 0;
    }
    if (fractional)
        cx_warn(err,
                "%s:%ld: the first row and column are taken as labels; if they are part of the "
                "matrix, put a number in the first cell",
                layout->all->path, layout->header->line);
}

static cx_status fill(const cx_layout *layout, const sides *labels, cx_table *table, cx_error *err)
{
    if (layout->row_count != layout->column_count)
        return refuse_shape(layout, labels, err);
    table->size = (uint32_t)layout->row_count;
    table->rows = layout->body;
    table->columns = cx_alloc(table->size, sizeof *table->columns, err);
    if (!table->columns)
        return CX_NO_MEMORY;
    /* Where the rows are only numbered, the header has the names. */
    bool of_rows = labels->rows && (!labels->columns || !only_count(labels->rows, table->size) ||
                                    cx_number_parse(labels->columns[0], NULL));
    CX_TRY(check_side(layout, labels->rows, true, of_rows, table, err));
    CX_TRY(check_side(layout, labels->columns, false, !of_rows, table, err));
    /* Almost any scrap of text with one number in it would pass as a table of one state. */
    if (table->size == 1 && layout->all->count > 1 && layout->end > 1 && labels->match[0] != 0)
        return cx_fail_at(err, table->path, layout->body->line,
                          "this is no square table: only one number stands among the text");
    warn_of_fractional_labels(layout, labels, err);
    return order_columns(layout, labels, table, err);
}

cx_status cx_table_find(const cx_rows *rows, cx_table *table, cx_error *err)
{
    cx_layout layout;
    sides labels = {0};
    *table = (cx_table){.path = rows->path};
    cx_status status = cx_layout_find(rows, &layout, err);
    if (status == CX_OK)
        status = check_widths(&layout, err);
    if (status == CX_OK)
        status = collect_sides(&layout, &labels, err);
    if (status == CX_OK)
        status = fill(&layout, &labels, table, err);
    free(labels.rows);
    free(labels.columns);
    free(labels.match);
    free(layout.columns);
    return status;
}

void cx_table_free(cx_table *table)
{
    cx_strings_free(table->labels, table->size);
    free(table->columns);
    *table = (cx_table){0};
}
