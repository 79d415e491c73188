#include "formats/vector_file.h"

#include "core/memory.h"
#include "formats/names.h"
#include "formats/number.h"
#include "formats/vector_layout.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

/* Whether all labels are numbers that items could have; *base is then the first item's. */
static bool is_numbered(const cx_listing *found, uint64_t *base)
{
    *base = 1;
    for (size_t k = 0; k < found->count; k++) {
        uint64_t number;
        if (!cx_number_whole(found->labels[k], &number) || number > found->count)
            return false;
        *base = CX_MIN(*base, number);
    }
    return true;
}

static cx_status order_by_number(const cx_listing *found, uint64_t base, uint32_t *order,
                                 cx_error *err)
{
    uint64_t number;
    memset(order, 0xFF, found->count * sizeof *order);
    for (uint32_t k = 0; k < found->count && cx_number_whole(found->labels[k], &number); k++) {
        if (number - base >= found->count || order[number - base] != CX_NO_NAME)
            return cx_fail_at(err, found->path, found->lines[k],
                              "item %s is given twice or is out of range", found->labels[k]);
        order[number - base] = k;
    }
    return CX_OK;
}

/* Sets order[i] to the position in the file of item i: by its label, its number or its place. */
static cx_status order_items(const cx_listing *found, uint32_t *order, cx_error *err)
{
    char *const *wanted = found->labels[0] ? found->request->labels : NULL;
    const char *missing = NULL;
    bool moved = false;
    if (wanted) {
        CX_TRY(cx_names_match(wanted, found->count, found->labels, found->count, order, err));
        for (size_t k = found->count; k-- > 0;) {
            missing = order[k] == CX_NO_NAME ? wanted[k] : missing;
            moved = moved || (order[k] != CX_NO_NAME && order[k] != k);
        }
        if (!missing)
            return CX_OK;
    }
    uint64_t base;
    if (found->labels[0] && is_numbered(found, &base))
        return order_by_number(found, base, order, err);
    if (moved)
        return cx_fail_at(err, found->path, 0, "no value is labelled '%.60s'", missing);
    if (missing)
        cx_warn(err, "%s: no value is labelled '%.60s', so the values are taken in file order",
                found->path, missing);
    for (uint32_t k = 0; k < found->count; k++)
        order[k] = k;
    return CX_OK;
}

static cx_status parse_value(const cx_listing *found, const char *text, long line, double *out,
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

static cx_status parse_listing(const cx_listing *found, double *values, cx_error *err)
{
    uint32_t *order = cx_alloc(found->count, sizeof *order, err);
    cx_status status = order ? order_items(found, order, err) : CX_NO_MEMORY;
    for (size_t k = 0; status == CX_OK && k < found->count; k++)
        status =
            parse_value(found, found->texts[order[k]], found->lines[order[k]], &values[k], err);
    free(order);
    return status;
}

/* Whether the first row gives sizes, as in .srew ("n entries", then "i value" from 0) and in
 * Matrix Market ("n 1", then values; or "n 1 entries", then "i 1 value" from 1). */
static bool has_sizes(const cx_rows *all, size_t wanted, bool market, uint64_t *size)
{
    const cx_row *first = all->rows;
    uint64_t second;
    if (first->count < 2 || !cx_number_whole(first->cells[0], size) ||
        !cx_number_whole(first->cells[1], &second))
        return false;
    if (market) {
        *size = *size == 1 ? second : *size;
        return true;
    }
    if (strcasecmp(cx_extension(all->path), ".srew") == 0)
        return first->count == 2;
    return all->separator == ' ' && first->count == 2 && *size == wanted && all->count > 1 &&
           all->count != wanted && second == all->count - 1;
}

static cx_status parse_sized(const cx_listing *found, const cx_rows *all, bool market, size_t size,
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

static cx_status parse_rows(cx_listing *found, cx_rows *all, bool market, size_t *count,
                            double **out, cx_error *err)
{
    enum { MOST_UNLISTED = 1 << 24 };
    uint64_t size = 0;
    bool sized = has_sizes(all, *count, market, &size);
    if (!sized) {
        CX_TRY(cx_listing_find(all, found, err));
        size = found->count;
    }
    if (*count > 0 && size != *count)
        return cx_fail_at(err, all->path, 0, "the file has %" PRIu64 " values, but %zu are needed",
                          size, *count);
    if (size == 0 || (sized && *count == 0 && size > all->count + MOST_UNLISTED))
        return cx_fail_at(err, all->path, all->rows->line, "the file lists next to no values");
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

    cx_vector_request asked = *request;
    asked.labels = *count > 0 ? request->labels : NULL;
    cx_listing found = {.path = path, .request = &asked, .wanted = *count};
    if (status == CX_OK)
        status = parse_rows(&found, &all, market, count, out, err);
    cx_listing_free(&found);
    cx_rows_free(&all);
    return status;
}
