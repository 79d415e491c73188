#include "formats/table_layout.h"

#include "core/memory.h"
#include "formats/number.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { MOST_ABOVE = 50, MOST_LABEL_COLUMNS = 3, INSPECTED = 64 };

/* A title, a header or a footnote, rather than a row of numbers, however damaged. */
static bool is_prose(const cx_row *row)
{
    size_t names = 0;
    for (size_t k = 0; k < row->count; k++) {
        if (cx_number_parse(row->cells[k], NULL))
            return false;
        /* A row of units has no label, and may hold dashes. */
        names += k > 0 && (cx_is_name(row->cells[k]) ||
                           (!*row->cells[0] && strcmp(row->cells[k], "-") == 0));
    }
    return row->count == 1 ? cx_is_name(row->cells[0]) : names > 0;
}

static int compare_sizes(const void *a, const void *b)
{
    size_t x = *(const size_t *)a, y = *(const size_t *)b;
    return (x > y) - (x < y);
}

/* The usual width is the median among the last rows, where titles have least say. */
static cx_status measure(cx_layout *layout, cx_error *err)
{
    const cx_rows *all = layout->all;
    size_t widths[INSPECTED], count = 0;
    for (size_t k = all->count; k-- > 0 && count < INSPECTED;) {
        if (!is_prose(&all->rows[k]))
            widths[count++] = all->rows[k].width;
        else if (count > 1 && all->rows[k].count > 2)
            break;
    }
    if (count == 0)
        return cx_fail_at(err, all->path, all->rows[0].line,
                          "the file has no rows of numbers; it starts with '%.40s'",
                          all->rows[0].cells[0]);
    qsort(widths, count, sizeof *widths, compare_sizes);
    /* Of two rows that differ, the one that would make the table square is right. */
    layout->width = widths[widths[(count - 1) / 2] == count ? (count - 1) / 2 : count / 2];
    for (size_t k = 0; k < all->count; k++)
        if (all->rows[k].width == layout->width && !is_prose(&all->rows[k]))
            layout->end = CX_MAX(layout->end, all->rows[k].count);
    return CX_OK;
}

static bool could_head(const cx_layout *layout, const cx_row *row)
{
    return row->count + MOST_LABEL_COLUMNS > layout->end && (row->count > 1 || layout->end == 1);
}

/* Such as "Year,2024", or a table's size written above it. */
static bool is_detail(const cx_layout *layout, const cx_row *row)
{
    size_t below = layout->all->count - (size_t)(row - layout->all->rows) - 1;
    uint64_t first, last;
    if (row->count < layout->end && row->count <= 2 && cx_number_whole(row->cells[0], &first) &&
        cx_number_whole(row->cells[row->count - 1], &last))
        return first == below && last == below && layout->end == below;
    if (!cx_is_name(row->cells[0]))
        return false;
    if (below > 0 && is_prose(row + 1) && could_head(layout, row + 1))
        return cx_row_numbers(row, 0) == 1;
    return cx_row_numbers(row, 0) == 1 &&
           (layout->all->separator == ' ' ? row->count > 2 && cx_is_name(row->cells[1])
                                          : row->count == 2 && row->width < layout->end);
}

/* Among several lines of names, the header is the one that repeats the rows' labels. */
static int merit_as_header(const cx_layout *layout, const cx_row *row)
{
    const cx_row *last = &layout->all->rows[layout->all->count - 1];
    bool distinct =
        row->count < 2 || (strcmp(row->cells[row->count - 1], row->cells[row->count - 2]) != 0 &&
                           *row->cells[row->count - 2]);
    return 2 * (cx_row_has(row, last->cells[0]) || cx_row_has(row, cx_row_cell(last, 1))) +
           distinct;
}

static void find_body(cx_layout *layout, cx_error *err)
{
    const cx_rows *all = layout->all;
    const cx_row *row = all->rows, *last = row + all->count - 1;
    for (; row < last && row < all->rows + MOST_ABOVE; row++) {
        bool is_state = cx_row_has(layout->header, row->cells[0]) && row->count <= 2 &&
                        (row->width >= layout->end || !is_prose(row));
        if (is_state || !(is_prose(row) || is_detail(layout, row)))
            break;
        if (!is_prose(row))
            cx_note(err, "%s:%ld: left out this line above the table", all->path, row->line);
        else if (could_head(layout, row) &&
                 (!layout->header ||
                  merit_as_header(layout, row) >= merit_as_header(layout, layout->header)))
            layout->header = row;
    }
    for (; last > row && is_prose(last) && !cx_row_has(layout->header, last->cells[0]); last--)
        cx_note(err, "%s:%ld: left out this line below the table", all->path, last->line);
    layout->body = row;
    layout->row_count = (size_t)(last - row) + 1;
}

const char *cx_layout_heading(const cx_layout *layout, size_t column)
{
    const cx_row *header = layout->header;
    if (!header)
        return "";
    /* R's write.table leaves out the corner cell. */
    bool is_short = header->width < layout->width && header->count < layout->end;
    size_t missing = is_short ? layout->end - header->count : 0;
    return column < missing ? "" : cx_row_cell(header, column - missing);
}

typedef enum content { NUMBERS, NAMES, NOTHING } content;

/* Passes over the first row where it can, since that may yet prove to be a header. */
static content content_of(const cx_layout *layout, size_t column)
{
    size_t first = !layout->header && layout->row_count > 2, names = 0, filled = 0;
    size_t count = CX_MIN(layout->row_count - first, INSPECTED);
    for (size_t k = 0; k < count; k++)
        names += cx_is_name(cx_row_cell(&layout->body[first + k], column));
    if (2 * names > count)
        return NAMES;
    for (size_t k = 0; k < layout->row_count && !filled; k++)
        filled += *cx_row_cell(&layout->body[k], column) != '\0';
    return filled || *cx_layout_heading(layout, column) ? NUMBERS : NOTHING;
}

static void find_columns(cx_layout *layout, cx_error *err)
{
    const cx_row *last = &layout->body[layout->row_count - 1];
    const cx_row *top = layout->header ? layout->header : layout->body;
    for (size_t j = 0; j < layout->end; j++) {
        content kind = content_of(layout, j);
        /* A blank column among columns of numbers is one of zeros. */
        if (kind == NUMBERS || (kind == NOTHING && !layout->header && layout->column_count > 0))
            layout->columns[layout->column_count++] = j;
        if (kind != NAMES)
            continue;
        bool repeats = top != last && cx_row_has(top, cx_row_cell(last, j));
        if (repeats || (layout->label_column == CX_NO_COLUMN && j < MOST_LABEL_COLUMNS &&
                        layout->column_count < 2))
            layout->label_column = j;
        else if (layout->column_count > 0)
            cx_note(err, "%s: left out column %zu, which holds text", layout->all->path, j + 1);
    }
}

static void drop_first_column(cx_layout *layout)
{
    memmove(layout->columns, layout->columns + 1, --layout->column_count * sizeof(size_t));
}

/* Whether most of the rows under `top` are labelled, in `column`, by different cells of it. */
static bool labels_rows(const cx_row *top, const cx_row *rows, size_t count, size_t column)
{
    size_t found = 0;
    count = CX_MIN(count, INSPECTED);
    for (size_t k = 0; k < count; k++) {
        const char *label = cx_row_cell(&rows[k], column);
        for (size_t other = 0; other < k; other++)
            if (strcmp(label, cx_row_cell(&rows[other], column)) == 0)
                return false;
        found += cx_row_has(top, label);
    }
    return 2 * found > count;
}

/* A header of numbers looks like data. It is one if it reads as labels and the shape asks for it.
 */
static bool starts_with_header(const cx_layout *layout)
{
    const cx_row *top = layout->body;
    size_t below = layout->row_count - 1, first = layout->columns[0];
    bool named = layout->label_column != CX_NO_COLUMN;
    const char *corner = cx_row_cell(top, named ? layout->label_column : first);
    bool is_short = top->width + 1 == layout->width && top->count < layout->end;
    bool odd_corner = named ? !*corner : !cx_number_parse(corner, NULL);
    if (below == 0 || (!*corner && !named && !*cx_row_cell(top + 1, first + 1)))
        return false;
    if (!is_short && !odd_corner && below < layout->column_count &&
        (!named || below + 1 == layout->column_count))
        return false;

    size_t from = is_short ? 0 : first + (!named && odd_corner && below < layout->column_count);
    bool any_name = false;
    for (size_t k = from; k < top->count; k++)
        any_name = any_name || cx_is_name(top->cells[k]);
    if (cx_counts_up(top, from, top->count - CX_MIN(from, top->count), false))
        return top->count - from > 1 || below == 1;
    if (!named && !is_short && !odd_corner)
        return any_name;
    /* A symmetric matrix with a bad first cell has the look of one that is labelled by numbers. */
    bool headed = layout->header && layout->header->count >= layout->end;
    if (!named && !any_name && (headed || cx_number_failed(corner)))
        return false;
    return labels_rows(top, top + 1, below, named ? layout->label_column : first) ||
           (named && (odd_corner || any_name) && below == layout->column_count);
}

static double row_sum(const cx_layout *layout, const cx_row *row, size_t columns)
{
    double sum = 0;
    cx_number number;
    for (size_t k = 0; k < columns; k++)
        if (cx_number_parse(cx_row_cell(row, layout->columns[k]), &number))
            sum += number.value;
    return sum;
}

/* Whether the first column of numbers labels or numbers the rows. */
static bool starts_with_index(const cx_layout *layout)
{
    size_t first = layout->columns[0], rows = layout->row_count;
    if (layout->column_count < 2)
        return false;
    if (layout->label_column != CX_NO_COLUMN)
        return first < layout->label_column && layout->label_column < MOST_LABEL_COLUMNS &&
               layout->column_count > rows;
    if (layout->header && !*cx_layout_heading(layout, first) &&
        *cx_layout_heading(layout, layout->columns[1]) && layout->column_count > rows)
        return true;
    if (layout->header && labels_rows(layout->header, layout->body, rows, first) &&
        (layout->column_count > rows || !cx_number_parse(cx_layout_heading(layout, first), NULL)))
        return true;
    if (layout->column_count <= rows)
        return false;
    bool any_name = false;
    for (size_t k = 0; k < rows; k++)
        any_name = any_name || cx_is_name(cx_row_cell(&layout->body[k], first));
    /* Rows that start 0 and 1 may be what is left of a table that was cut short. */
    return any_name || (cx_counts_up(layout->body, first, rows, true) &&
                        row_sum(layout, &layout->body[rows - 1], layout->column_count) != 1);
}

static bool ends_with_sums(const cx_layout *layout)
{
    for (size_t k = 0; k < layout->row_count; k++) {
        double rest = row_sum(layout, &layout->body[k], layout->column_count - 1);
        double all = row_sum(layout, &layout->body[k], layout->column_count);
        if (fabs(all - 2 * rest) > 0.05 * fabs(rest))
            return false;
    }
    return true;
}

/* A state may be called "All", so where both margins are named so the sums must bear it out. */
static void drop_totals(cx_layout *layout, cx_error *err)
{
    const cx_row *last = &layout->body[layout->row_count - 1];
    const char *heading = cx_layout_heading(layout, layout->columns[layout->column_count - 1]);
    bool row = layout->row_count > 1 && (cx_is_total(last->cells[0]) ||
                                         cx_is_total(cx_row_cell(last, layout->label_column)));
    bool column =
        layout->column_count > 1 && (cx_is_total(heading) || cx_after(heading, "check ") ||
                                     cx_after(heading, "sum ") || cx_after(heading, "total "));
    if (row && column ? !ends_with_sums(layout)
                      : layout->row_count - row > layout->column_count - column ||
                            (row && layout->row_count == layout->column_count &&
                             layout->label_column != CX_NO_COLUMN))
        return;
    if (row)
        cx_note(err, "%s:%ld: left out the row of totals", layout->all->path, last->line);
    if (column)
        cx_note(err, "%s: left out the column of totals, '%.40s'", layout->all->path, heading);
    layout->row_count -= row;
    layout->column_count -= column;
}

cx_status cx_layout_find(const cx_rows *rows, cx_layout *layout, cx_error *err)
{
    *layout = (cx_layout){.all = rows, .label_column = CX_NO_COLUMN};
    CX_TRY(measure(layout, err));
    find_body(layout, err);
    if (layout->header && layout->header->width == layout->width)
        layout->end = CX_MAX(layout->end, layout->header->count);
    layout->columns = cx_alloc(layout->end, sizeof *layout->columns, err);
    if (!layout->columns)
        return CX_NO_MEMORY;
    find_columns(layout, err);
    if (layout->column_count == 0)
        return cx_fail_at(err, rows->path, layout->body->line,
                          "the table has no column of numbers");
    if (starts_with_header(layout) &&
        (!layout->header || layout->row_count >= layout->column_count)) {
        layout->header = layout->body++;
        layout->row_count--;
    }
    drop_totals(layout, err);
    if (starts_with_index(layout)) {
        if (layout->label_column == CX_NO_COLUMN)
            layout->label_column = layout->columns[0];
        drop_first_column(layout);
    }
    return CX_OK;
}
