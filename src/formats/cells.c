/* What cells look like, for the readers that must tell labels from numbers. */
#include "formats/rows.h"

#include "formats/number.h"

#include <string.h>
#include <strings.h>

bool cx_is_name(const char *cell)
{
    return *cell && strcmp(cell, "-") != 0 && !cx_number_parse(cell, NULL) &&
           !cx_number_failed(cell);
}

bool cx_row_has(const cx_row *row, const char *text)
{
    for (size_t k = 0; row && *text && k < row->count; k++)
        if (strcasecmp(row->cells[k], text) == 0)
            return true;
    return false;
}

bool cx_counts_up(const cx_row *row, size_t column, size_t count, bool down)
{
    uint64_t first = 0, value;
    for (size_t k = 0; k < count; k++) {
        if (!cx_number_whole(down ? cx_row_cell(row + k, column) : cx_row_cell(row, column + k),
                             &value) ||
            (k == 0 ? value > 1 : value != first + k))
            return false;
        first = value - k;
    }
    return count > 0;
}

size_t cx_row_numbers(const cx_row *row, size_t first)
{
    size_t numbers = 0;
    for (size_t k = first; k < row->count; k++)
        numbers += cx_number_parse(row->cells[k], NULL);
    return numbers;
}

bool cx_is_total(const char *label)
{
    static const char *const names[] = {
        "total",  "totals",  "grand total", "row total", "column total", "row_total",  "sum",
        "sums",   "row sum", "row_sum",     "rowsum",    "rowsums",      "column sum", "col_sum",
        "colsum", "colsums", "all",         "check",     "summe",        "gesamt",     NULL};
    return cx_is_one_of(label, names);
}
