#include "formats/vector_file.h"

#include "core/memory.h"
#include "formats/names.h"
#include "formats/number.h"
#include "formats/rows.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* The numbers in file order, still as text. */
typedef struct listing {
    const char *path;
    const cx_vector_request *request;
    size_t count;
    const char **texts;
    char **labels; /* each NULL if there are none */
    long *lines;
} listing;

static void list(listing *found, const char *text, const char *label, long line)
{
    found->texts[found->count] = text;
    found->labels[found->count] = (char *)label;
    found->lines[found->count++] = line;
}

static bool is_heading(const cx_row *row)
{
    const char *last = row->cells[row->count - 1];
    return cx_row_numbers(row, 0) == 0 && !cx_number_failed(last) && !cx_is_digit(*last) &&
           *last != '-' && *last != '.';
}

/* Whether a column holds the numbers from 0 or from 1, in any order. */
static bool is_index(const cx_row *rows, size_t count, size_t column)
{
    uint64_t low = UINT64_MAX, high = 0, sum = 0, value;
    for (size_t k = 0; k < count; k++) {
        if (!cx_number_whole(cx_row_cell(&rows[k], column), &value))
            return false;
        low = CX_MIN(low, value);
        high = CX_MAX(high, value);
        sum += value - k;
    }
    return low <= 1 && high - low == count - 1 && sum == low * count;
}

/* A lone column with decimal commas is cut like two columns. This mends it in place. */
static bool rejoin_decimal_commas(cx_row *rows, size_t count, const cx_row *header)
{
    if (count < 2 || (header && header->count > 1) || is_index(rows, count, 0))
        return false;
    for (size_t k = 0; k < count; k++) {
        const char *whole = rows[k].cells[0], *decimals = cx_row_cell(&rows[k], 1);
        if (rows[k].count > 2 || strchr(whole, '.') || strchr(decimals, '.') ||
            cx_row_numbers(&rows[k], 0) < rows[k].count ||
            (*decimals && (decimals != whole + strlen(whole) + 1 || !cx_is_digit(*decimals))))
            return false;
    }
    for (size_t k = 0; k < count; k++) {
        if (rows[k].count == 2)
            rows[k].cells[1][-1] = ',';
        rows[k].count = 1;
    }
    return true;
}

static bool is_numeric_column(const cx_row *rows, size_t count, size_t column)
{
    size_t numbers = 0;
    for (size_t k = 0; k < count; k++)
        numbers += cx_number_parse(cx_row_cell(&rows[k], column), NULL);
    return 2 * numbers >= count;
}

static size_t named_column(const cx_row *header, size_t width, const char *name)
{
    for (size_t k = 0; header && name && header->count <= width && k < header->count; k++)
        if (strcasecmp(header->cells[k], name) == 0)
            return k + (header->width < width ? width - header->count : 0);
    return SIZE_MAX;
}

/* Of several columns that could label the values, takes the one that fits the wanted labels. */
static bool holds_label(const cx_row *row, size_t column, const listing *found, size_t wanted)
{
    for (size_t k = 0; found->request->labels && k < wanted; k++)
        if (strcasecmp(found->request->labels[k], cx_row_cell(row, column)) == 0)
            return true;
    return false;
}

static cx_status list_column(listing *found, const cx_row *rows, size_t count, const cx_row *header,
                             size_t wanted, cx_error *err)
{
    size_t width = CX_MAX(rows[0].count, rows[count - 1].count);
    size_t named = named_column(header, width, found->request->column);
    size_t values = named, labels = SIZE_MAX, index = SIZE_MAX, candidates = 0;
    for (size_t j = 0; j < width; j++) {
        bool fits = width > 1 && holds_label(&rows[0], j, found, wanted);
        if (j == named)
            continue;
        if (!is_numeric_column(rows, count, j) && width > 1) {
            labels = fits || (labels == SIZE_MAX && *cx_row_cell(rows, j)) ? j : labels;
        } else if (j == 0 && width > 1 && (fits || is_index(rows, count, j))) {
            index = j;
        } else if (named == SIZE_MAX) {
            values = j;
            candidates++;
        }
    }
    if (values == SIZE_MAX)
        values = index == SIZE_MAX || labels != SIZE_MAX ? (index == 0 ? 0 : width - 1) : index;
    if (candidates > 1)
        return cx_fail_at(err, found->path, rows[0].line,
                          "there are %zu columns of numbers; keep one, or head it '%s'", candidates,
                          found->request->column ? found->request->column : "value");
    if (index != SIZE_MAX && index != values &&
        (labels == SIZE_MAX || !holds_label(&rows[0], labels, found, wanted)))
        labels = index;
    for (size_t k = 0; k < count; k++) {
        if (rows[k].count > width)
            return cx_fail_at(err, found->path, rows[k].line,
                              "the row has %zu cells, but others have %zu", rows[k].count, width);
        list(found, cx_row_cell(&rows[k], values),
             labels == SIZE_MAX ? NULL : cx_row_cell(&rows[k], labels), rows[k].line);
    }
    return CX_OK;
}

static void list_row(listing *found, const cx_row *row, const cx_row *header)
{
    size_t first =
        row->count > 1 && !cx_number_parse(row->cells[0], NULL) && !cx_number_failed(row->cells[0]);
    first = first || (header && header->count == row->count && !*header->cells[0]);
    size_t count = row->count - first;
    bool labelled = header && count > 1 && header->count >= count && header->count <= row->count;
    for (size_t k = 0; k < count; k++)
        list(found, row->cells[first + k],
             labelled ? header->cells[header->count - count + k] : NULL, row->line);
}

/* pandas heads a Series ",0", and a frame without names "0". */
static bool is_numeric_heading(const cx_row *rows, size_t count, size_t wanted)
{
    return count > 1 && strcmp(rows[0].cells[rows[0].count - 1], "0") == 0 &&
           (rows[0].count == 1 ? count == wanted + 1 : rows[0].count == 2 && !*rows[0].cells[0]);
}

static cx_status list_table(listing *found, const cx_rows *all, size_t wanted, cx_error *err)
{
    cx_row *rows = all->rows;
    size_t count = all->count;
    const cx_row *header = NULL;
    for (size_t k = 0; k + 1 < count && is_heading(&rows[k]); k++)
        header = &rows[k];
    if (!header && is_numeric_heading(rows, count, wanted))
        header = rows;
    if (header) {
        count -= (size_t)(header + 1 - rows);
        rows += header + 1 - rows;
    }
    if (count > 1 && count != wanted && cx_is_total(rows[count - 1].cells[0]))
        cx_note(err, "%s:%ld: left out the row of totals", all->path, rows[--count].line);
    if (count == 1 && wanted != 1) {
        list_row(found, rows, header);
        return CX_OK;
    }
    if (all->separator == ',' && rejoin_decimal_commas(rows, count, header))
        cx_warn(err, "%s: read as one column with decimal commas", all->path);
    return list_column(found, rows, count, header, wanted, err);
}

/* Sets order[i] to the position in the file of item i, by its label or number. */
static cx_status order_by_label(const listing *found, uint32_t *order, cx_error *err)
{
    char *const *wanted = found->request->labels;
    size_t count = found->count, matched = 0, moved = 0, missing = 0;
    if (wanted)
        CX_TRY(cx_names_match(wanted, count, found->labels, count, order, err));
    for (size_t k = 0; wanted && k < count; k++) {
        matched += order[k] != CX_NO_NAME;
        moved += order[k] != CX_NO_NAME && order[k] != k;
        missing = order[k] == CX_NO_NAME ? k : missing;
    }
    if (matched == count)
        return CX_OK;

    uint64_t base = 1, number;
    bool numbered = true;
    for (size_t k = 0; numbered && k < count; k++) {
        numbered = cx_number_whole(found->labels[k], &number) && number <= count;
        base = numbered && number == 0 ? 0 : base;
        order[k] = CX_NO_NAME;
    }
    for (uint32_t k = 0; numbered && k < count && cx_number_whole(found->labels[k], &number); k++) {
        if (number - base >= count || order[number - base] != CX_NO_NAME)
            return cx_fail_at(err, found->path, found->lines[k],
                              "item %s is given twice or is out of range", found->labels[k]);
        order[number - base] = k;
    }
    if (numbered)
        return CX_OK;
    if (moved > 0)
        return cx_fail_at(err, found->path, 0, "no value is labelled '%.60s'", wanted[missing]);
    if (wanted)
        cx_warn(err, "%s: no value is labelled '%.60s', so the values are taken in file order",
                found->path, wanted[missing]);
    for (uint32_t k = 0; k < count; k++)
        order[k] = k;
    return CX_OK;
}

static cx_status parse_value(const listing *found, const char *text, long line, double *out,
                             cx_error *err)
{
    cx_number number;
    if (!*text)
        return cx_fail_at(err, found->path, line, "the value is missing");
    CX_TRY(cx_number_read(text, found->path, line, &number, err));
    if (number.value < found->request->low || number.value > found->request->high) {
        cx_error_set_at(err, found->path, line, "%.60s is out of range", text);
        cx_append_range(err, found->request->low, found->request->high);
        return CX_BAD_INPUT;
    }
    *out = number.value;
    return CX_OK;
}

static cx_status parse_listing(const listing *found, double *values, cx_error *err)
{
    bool labelled = found->labels[0] != NULL;
    uint32_t *order = cx_alloc(found->count, sizeof *order, err);
    cx_status status = !order ? CX_NO_MEMORY : labelled ? order_by_label(found, order, err) : CX_OK;
    for (size_t k = 0; status == CX_OK && k < found->count; k++) {
        size_t at = labelled ? order[k] : k;
        status = parse_value(found, found->texts[at], found->lines[at], &values[k], err);
    }
    free(order);
    return status;
}

/* Whether the first row gives sizes, as in .srew ("n entries", then "i value" from 0) and in
 * Matrix Market ("n 1", then values; or "n 1 entries", then "i 1 value" from 1). */
static bool has_sizes(const cx_rows *all, size_t wanted, bool market, uint64_t *size)
{
    const cx_row *first = all->rows;
    uint64_t entries;
    if (all->separator != ' ' || first->count < 2 || !cx_number_whole(first->cells[0], size) ||
        !cx_number_whole(first->cells[1], &entries))
        return false;
    if (market) {
        *size = *size == 1 ? entries : *size;
        return true;
    }
    return strcasecmp(cx_extension(all->path), ".srew") == 0 ||
           (first->count == 2 && *size == wanted && entries == all->count - 1 &&
            !is_index(first, all->count, 0) && all->count > 1);
}

static cx_status parse_sized(const listing *found, const cx_rows *all, bool market, size_t size,
                             double *values, cx_error *err)
{
    const cx_row *sizes = all->rows;
    bool array = market && sizes->count == 2, across = strcmp(sizes->cells[0], "1") == 0;
    uint64_t claimed = size;
    if ((!array && !cx_number_whole(sizes->cells[sizes->count - 1], &claimed)) ||
        claimed != all->count - 1 || (market && !across && strcmp(sizes->cells[1], "1") != 0))
        return cx_fail_at(err, all->path, sizes->line,
                          "these sizes do not fit a vector of the %zu values below",
                          all->count - 1);
    for (size_t k = 1; k < all->count; k++) {
        const cx_row *row = &all->rows[k];
        uint64_t item = k;
        if (row->count != (array ? 1 : sizes->count) ||
            (!array && !cx_number_whole(row->cells[market && across], &item)) ||
            item - market >= size)
            return cx_fail_at(err, all->path, row->line, "expected one of %zu items and its value",
                              size);
        CX_TRY(
            parse_value(found, row->cells[row->count - 1], row->line, &values[item - market], err));
    }
    if (claimed < size && (found->request->low > 0 || found->request->high < 0))
        return cx_fail_at(err, all->path, 0, "items without a value are 0, which is out of range");
    return CX_OK;
}

static cx_status parse_rows(listing *found, const cx_rows *all, bool market, size_t *count,
                            double **out, cx_error *err)
{
    enum { MOST_UNSTATED = 1 << 24 };
    uint64_t size = 0;
    bool sized = has_sizes(all, *count, market, &size);
    if (!sized) {
        CX_TRY(list_table(found, all, *count, err));
        size = found->count;
    }
    if (size == 0 || size > CX_MAX(*count, found->count + all->count + MOST_UNSTATED) ||
        (*count > 0 && size != *count))
        return cx_fail_at(err, all->path, 0, "the file has %llu values, but %zu are needed",
                          (unsigned long long)size, *count ? *count : all->count - 1);
    double *values = cx_alloc(size, sizeof *values, err);
    cx_status status = !values ? CX_NO_MEMORY
                       : sized ? parse_sized(found, all, market, size, values, err)
                               : parse_listing(found, values, err);
    if (status != CX_OK) {
        free(values);
        return status;
    }
    *count = size;
    *out = values;
    return CX_OK;
}

cx_status cx_vector_read(const char *path, const cx_vector_request *request, size_t *count,
                         double **out, cx_error *err)
{
    cx_text text;
    cx_rows all;
    CX_TRY(cx_text_open(&text, path, err));
    const char *first = cx_text_line(&text);
    bool market = first && cx_after(first, "%%MatrixMarket");
    cx_status status = cx_text_close(&text, cx_rows_from_text(&text, SIZE_MAX, &all, err), err);

    size_t room = all.count;
    for (size_t k = 0; k < all.count; k++)
        room = CX_MAX(room, all.rows[k].count);
    cx_vector_request asked = *request;
    asked.labels = *count > 0 ? request->labels : NULL;
    listing found = {path,
                     &asked,
                     0,
                     cx_alloc(room, sizeof(char *), err),
                     cx_alloc(room, sizeof(char *), err),
                     cx_alloc(room, sizeof(long), err)};
    if (!found.texts || !found.labels || !found.lines)
        status = CX_NO_MEMORY;
    if (status == CX_OK)
        status = parse_rows(&found, &all, market, count, out, err);
    free(found.texts);
    free(found.labels);
    free(found.lines);
    cx_rows_free(&all);
    return status;
}
