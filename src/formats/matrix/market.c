/* Matrix Market, and MARCA, which is its coordinate form without the banner. */
#include "formats/matrix/readers.h"

#include <inttypes.h>
#include <strings.h>

typedef struct banner {
    bool array, pattern, symmetric;
} banner;

static cx_status read_banner(cx_text *text, banner *out, cx_error *err)
{
    static const char *const usual[] = {"matrix",   "coordinate",       "real",
                                        "double",   "integer",          "general",
                                        "rational", "unsigned-integer", NULL};
    char *line = cx_text_line(text);
    while (line && !*cx_skip_blanks(line))
        line = cx_text_line(text);
    if (!line)
        return CX_BAD_INPUT;
    cx_next_word(&line);
    for (const char *word; (word = cx_next_word(&line));) {
        if (strcasecmp(word, "array") == 0)
            out->array = true;
        else if (strcasecmp(word, "pattern") == 0)
            out->pattern = true;
        else if (strcasecmp(word, "symmetric") == 0)
            out->symmetric = true;
        else if (!cx_is_one_of(word, usual))
            return cx_fail_at(err, text->path, text->line,
                              "a Matrix Market file of kind '%.40s' is no chain or graph; it must "
                              "be a real, integer or pattern matrix, general or symmetric",
                              word);
    }
    return CX_OK;
}

static cx_status read_sizes(cx_text *text, const banner *kind, cx_entries *entries, cx_error *err)
{
    char *line = cx_text_content(text);
    if (!line)
        return cx_fail_at(err, text->path, text->line, "the file ends before its line of sizes");
    const char *rows = cx_next_word(&line), *columns = cx_next_word(&line);
    uint64_t width;
    CX_TRY(cx_entries_set_size(entries, rows, text->line, err));
    if (!columns || !cx_number_whole(columns, &width) || width != entries->size)
        return cx_fail_at(err, text->path, text->line,
                          "the matrix is not square: it has %u rows and %.30s columns",
                          entries->size, columns ? columns : "no");
    return kind->array ? CX_OK : cx_entries_claim(entries, cx_next_word(&line), text->line, err);
}

/* A graph's edges have no direction, so only a chain needs the other triangle. */
static cx_status mirror(cx_entries *entries, uint32_t from, uint32_t to, const char *value,
                        long line, cx_error *err)
{
    if (from == to || entries->for_graph)
        return CX_OK;
    entries->listed--;
    return cx_entries_add(entries, to, from, value, line, err);
}

static cx_status read_coordinates(cx_text *text, const banner *kind, cx_entries *entries,
                                  cx_error *err)
{
    bool seen[2] = {false, false}; /* an entry below, and above, the diagonal */
    for (char *line; (line = cx_text_content(text));) {
        const char *from = cx_next_word(&line), *to = cx_next_word(&line);
        const char *value = kind->pattern ? "1" : cx_next_word(&line), *rest = cx_next_word(&line);
        size_t before = entries->count;
        CX_TRY(cx_entries_add_words(entries, from, to, value, text->line, err));
        if (rest && !cx_is_comment(rest))
            return cx_fail_at(err, text->path, text->line, "'%.40s' follows a complete entry",
                              rest);
        if (!kind->symmetric || entries->count == before)
            continue;
        cx_entry entry = entries->items[before];
        seen[entry.from < entry.to] |= entry.from != entry.to;
        if (seen[0] && seen[1] && !entries->for_graph)
            return cx_fail_at(err, text->path, text->line,
                              "a symmetric file lists one triangle, but this one has entries in "
                              "both; if it lists them all, its banner should say 'general'");
        CX_TRY(mirror(entries, entry.from, entry.to, value, text->line, err));
    }
    return CX_OK;
}

/* Values run down the columns, from the diagonal if the matrix is symmetric. */
static cx_status read_array(cx_text *text, const banner *kind, cx_entries *entries, cx_error *err)
{
    uint32_t row = 0, column = 0, size = entries->size;
    entries->dense = true;
    for (char *line; (line = cx_text_content(text));) {
        for (const char *value; (value = cx_next_word(&line));) {
            if (column == size)
                return cx_fail_at(err, text->path, text->line,
                                  "there are more values than a %u by %u array has", size, size);
            CX_TRY(cx_entries_add(entries, row, column, value, text->line, err));
            if (kind->symmetric)
                CX_TRY(mirror(entries, row, column, value, text->line, err));
            if (++row == size) {
                column++;
                row = kind->symmetric ? column : 0;
            }
        }
    }
    if (column < size)
        return cx_fail_at(err, text->path, text->line,
                          "the file is cut short: it ends after %" PRIu64
                          " values of a %u by %u array",
                          entries->listed, size, size);
    return CX_OK;
}

static cx_status read_body(cx_text *text, const banner *kind, cx_entries *entries, cx_error *err)
{
    entries->base = 1;
    CX_TRY(read_sizes(text, kind, entries, err));
    return kind->array ? read_array(text, kind, entries, err)
                       : read_coordinates(text, kind, entries, err);
}

static bool fits_market(const cx_preview *preview)
{
    return cx_after(preview->banner, "%%MatrixMarket") ||
           cx_after(preview->banner, "%MatrixMarket");
}

static cx_status read_market(cx_text *text, cx_entries *entries, cx_error *err)
{
    banner kind = {0};
    CX_TRY(read_banner(text, &kind, err));
    return read_body(text, &kind, entries, err);
}

const cx_matrix_format cx_format_market = {fits_market, read_market};

static bool fits_marca(const cx_preview *preview)
{
    uint64_t size = cx_preview_integer(preview, 0, 0), claimed = cx_preview_integer(preview, 0, 2);
    if (preview->lines[0].count != 3 || size == CX_NOT_DIGITS || claimed == CX_NOT_DIGITS ||
        size != cx_preview_integer(preview, 0, 1) || preview->count < 2)
        return false;
    for (size_t k = 1; k < preview->count; k++)
        if (preview->lines[k].count > 3 || cx_preview_integer(preview, k, 0) - 1 >= size ||
            cx_preview_integer(preview, k, 1) - 1 >= size)
            return k > 3 && claimed >= k;
    /* Three lines of three numbers are a dense table, unless something else says otherwise. */
    bool spaced = preview->lines[1].number > preview->lines[0].number + 1;
    return preview->count != 3 || strcasecmp(cx_extension(preview->path), ".mtx") == 0 ||
           (claimed == 2 && spaced);
}

static cx_status read_marca(cx_text *text, cx_entries *entries, cx_error *err)
{
    return read_body(text, &(banner){0}, entries, err);
}

const cx_matrix_format cx_format_marca = {fits_marca, read_marca};
