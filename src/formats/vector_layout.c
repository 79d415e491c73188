#include "formats/vector_layout.h"

#include "core/memory.h"
#include "formats/number.h"

#include <stdlib.h>
#include <string.h>
#include <strings.h>

enum { MOST_ABOVE = 12 };

/* The rows of values, and the header above them or NULL. */
typedef struct body {
    const cx_row *header;
    cx_row *rows;
    size_t count;
} body;

static void list(cx_listing *found, const char *text, const char *label, long line)
{
    found->texts[found->count] = text;
    found->labels[found->count] = (char *)label;
    found->lines[found->count++] = line;
}

/* A row of names, rather than a label whose value is damaged or missing. */
static bool is_heading(const cx_row *row, bool under_header, size_t below, size_t wanted)
{
    const char *last = row->cells[row->count - 1], *space = strrchr(last, ' ');
    if (cx_row_numbers(row, 0) > 0 || !cx_is_name(last) || strchr("0123456789-.", *last))
        return false;
    bool above_label = row[1].count == 2 && cx_row_numbers(row + 1, 1) == 1;
    bool suspect =
        row->count == 1 ? row->width == 2 : under_header || (space && cx_number_parse(space, NULL));
    return below == wanted || !above_label || !suspect;
}

/* pandas heads a Series ",0", a column without a name "0", and a row "0,1,2". */
static bool is_numeric_heading(const cx_row *rows, size_t count, size_t wanted)
{
    if (count == 2 && rows->count > 2)
        return cx_counts_up(rows, !*rows->cells[0], rows->count - !*rows->cells[0], false);
    return count > 1 && strcmp(rows->cells[rows->count - 1], "0") == 0 &&
           (rows->count == 1 ? count == wanted + 1 : rows->count == 2 && !*rows->cells[0]);
}

/* Details of an export, such as "Rows,3", may stand above a header if a gap parts them from it. */
static body find_body(const cx_rows *all, size_t wanted, cx_error *err)
{
    size_t start = 0;
    for (size_t k = 0; k + 1 < all->count && k < MOST_ABOVE; k++) {
        const cx_row *row = &all->rows[k];
        bool parted = k > 0 && row->line > row[-1].line + 1 && cx_is_name(row[-1].cells[0]);
        bool under_header = k > 0 && row->line == row[-1].line + 1 && row[-1].count == row->count;
        if ((k == start || parted) && is_heading(row, under_header, all->count - k - 1, wanted)) {
            if (k > start)
                cx_warn(err, "%s:%ld: taken as the header; the lines above it are left out",
                        all->path, row->line);
            start = k + 1;
        }
    }
    start += is_numeric_heading(all->rows + start, all->count - start, wanted);
    body found = {start ? &all->rows[start - 1] : NULL, all->rows + start, all->count - start};
    const cx_row *last = &all->rows[all->count - 1];
    if (found.count > 1 && found.count != wanted && cx_is_total(last->cells[0])) {
        cx_note(err, "%s:%ld: left out the row of totals", all->path, last->line);
        found.count--;
    }
    return found;
}

/* Whether the first column holds the numbers from 0 or from 1, in any order. */
static bool starts_with_index(const body *b)
{
    uint64_t low = UINT64_MAX, high = 0, excess = 0, value;
    for (size_t k = 0; k < b->count; k++) {
        if (!cx_number_whole(b->rows[k].cells[0], &value))
            return false;
        low = CX_MIN(low, value);
        high = CX_MAX(high, value);
        excess += value - k;
    }
    return low <= 1 && high - low == b->count - 1 && excess == low * b->count;
}

/* A lone column with decimal commas is cut like two columns. This mends it in place. */
static bool rejoin_decimal_commas(const body *b)
{
    if (b->count < 2 || (b->header && b->header->count > 1) || starts_with_index(b))
        return false;
    for (const cx_row *row = b->rows; row < b->rows + b->count; row++) {
        const char *whole = row->cells[0], *decimals = cx_row_cell(row, 1);
        if (row->count > 2 || strchr(whole, '.') || strchr(decimals, '.') ||
            cx_row_numbers(row, 0) < row->count ||
            (*decimals && (decimals != whole + strlen(whole) + 1 || !cx_is_digit(*decimals))))
            return false;
    }
    bool any = false;
    for (cx_row *row = b->rows; row < b->rows + b->count; row++) {
        any = any || row->count == 2;
        if (row->count == 2)
            row->cells[1][-1] = ',';
        row->count = 1;
    }
    return any;
}

static bool is_numeric_column(const body *b, size_t column)
{
    size_t numbers = 0;
    for (size_t k = 0; k < b->count; k++)
        numbers += cx_number_parse(cx_row_cell(&b->rows[k], column), NULL);
    return 2 * numbers >= b->count;
}

static size_t column_headed(const cx_row *header, size_t width, const char *name)
{
    for (size_t k = 0; header && name && header->count <= width && k < header->count; k++)
        if (strcasecmp(header->cells[k], name) == 0)
            return k + (header->width < width ? width - header->count : 0);
    return SIZE_MAX;
}

static bool is_wanted_label(const cx_listing *found, const char *cell)
{
    for (size_t k = 0; found->request->labels && k < found->wanted; k++)
        if (strcasecmp(found->request->labels[k], cell) == 0)
            return true;
    return false;
}

typedef struct columns {
    size_t values, labels; /* SIZE_MAX if there is none */
    size_t candidates;     /* for the values */
} columns;

/* Of the columns that could label the values, one with the wanted labels is best, then an index. */
static columns choose_columns(const cx_listing *found, const body *b, size_t width)
{
    size_t headed = column_headed(b->header, width, found->request->column), index = SIZE_MAX;
    columns chosen = {headed, SIZE_MAX, 0};
    bool known = false;
    for (size_t j = 0; j < width && width > 1; j++) {
        const char *cell = cx_row_cell(b->rows, j);
        if (j == headed)
            continue;
        if (!is_numeric_column(b, j)) {
            bool fits = is_wanted_label(found, cell);
            chosen.labels = fits || (chosen.labels == SIZE_MAX && *cell) ? j : chosen.labels;
            known = known || fits;
        } else if (j == 0 && (starts_with_index(b) || is_wanted_label(found, cell))) {
            index = j;
        } else if (headed == SIZE_MAX) {
            chosen.values = j;
            chosen.candidates++;
        }
    }
    if (chosen.values == SIZE_MAX)
        chosen.values = index != SIZE_MAX ? index : width - 1;
    else if (index != SIZE_MAX && !known)
        chosen.labels = index;
    return chosen;
}

static cx_status list_column(cx_listing *found, const body *b, cx_error *err)
{
    size_t width = CX_MAX(b->rows[0].count, b->rows[b->count - 1].count);
    const char *heading = found->request->column;
    columns chosen = choose_columns(found, b, width);
    if (chosen.candidates > 1)
        return cx_fail_at(err, found->path, b->rows->line,
                          "there are %zu columns of numbers; keep one%s%s", chosen.candidates,
                          heading ? ", or head it " : "", heading ? heading : "");
    for (const cx_row *row = b->rows; row < b->rows + b->count; row++) {
        if (row->count > width)
            return cx_fail_at(err, found->path, row->line,
                              "ragged row: it has %zu cells, but others have %zu", row->count,
                              width);
        list(found, cx_row_cell(row, chosen.values),
             chosen.labels == SIZE_MAX ? NULL : cx_row_cell(row, chosen.labels), row->line);
    }
    return CX_OK;
}

static void list_row(cx_listing *found, const cx_row *row, const cx_row *header)
{
    bool under_corner = header && header->count == row->count && !*header->cells[0];
    size_t first = row->count > 1 && (cx_is_name(row->cells[0]) || under_corner);
    size_t count = row->count - first;
    bool labelled = header && count > 1 && header->count >= count && header->count <= row->count;
    for (size_t k = 0; k < count; k++)
        list(found, row->cells[first + k],
             labelled ? header->cells[header->count - count + k] : NULL, row->line);
}

/* A list in brackets, as Python prints it, may run over lines in any way. */
static bool list_bracketed(cx_listing *found, const cx_rows *all)
{
    const cx_row *last = &all->rows[all->count - 1];
    char *closing = strrchr(last->cells[last->count - 1], ']');
    if (*all->rows->cells[0] != '[' || !closing || closing[1])
        return false;
    *closing = '\0';
    all->rows->cells[0]++;
    for (const cx_row *row = all->rows; row <= last; row++)
        for (size_t k = 0; k < row->count; k++)
            if (*row->cells[k] || (k > 0 && k + 1 < row->count))
                list(found, row->cells[k], NULL, row->line);
    return true;
}

cx_status cx_listing_find(cx_rows *rows, cx_listing *listing, cx_error *err)
{
    size_t cells = 0;
    for (size_t k = 0; k < rows->count; k++)
        cells += rows->rows[k].count;
    listing->texts = cx_alloc(cells, sizeof *listing->texts, err);
    listing->labels = cx_alloc(cells, sizeof *listing->labels, err);
    listing->lines = cx_alloc(cells, sizeof *listing->lines, err);
    if (!listing->texts || !listing->labels || !listing->lines)
        return CX_NO_MEMORY;
    if (list_bracketed(listing, rows))
        return CX_OK;
    body b = find_body(rows, listing->wanted, err);
    if (b.count == 1 && listing->wanted != 1) {
        list_row(listing, b.rows, b.header);
        return CX_OK;
    }
    if (rows->separator == ',' && rejoin_decimal_commas(&b))
        cx_warn(err, "%s: read as one column with decimal commas", rows->path);
    return list_column(listing, &b, err);
}

void cx_listing_free(cx_listing *listing)
{
    free(listing->texts);
    free(listing->labels);
    free(listing->lines);
}
