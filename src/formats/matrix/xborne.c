/* XBorne: a line for each row, with its number, its count of entries, and "value column" pairs.
 * In files named .Cii, .Cuu and so on, the lines are columns. */
#include "formats/matrix/readers.h"

#include <inttypes.h>
#include <string.h>

static bool is_named(const char *path, char side)
{
    const char *extension = cx_extension(path);
    return strlen(extension) == 4 && extension[1] == side && strspn(extension + 2, "idu") == 2;
}

static bool fits_xborne(const cx_preview *preview)
{
    enum { CONVINCING = 4 };
    size_t fitting = 0;
    for (; fitting < preview->count; fitting++) {
        uint64_t row = cx_preview_integer(preview, fitting, 0);
        uint64_t count = cx_preview_integer(preview, fitting, 1);
        if (row == CX_NOT_DIGITS || count > UINT32_MAX ||
            preview->lines[fitting].count != 2 + 2 * count ||
            (count > 0 && cx_preview_integer(preview, fitting, 3) == CX_NOT_DIGITS) ||
            (fitting > 0 && row == cx_preview_integer(preview, fitting - 1, 0)))
            break;
    }
    if (is_named(preview->path, 'R') || is_named(preview->path, 'C'))
        return fitting > 0;
    /* Without the name, a dense table of whole numbers could have the same shape. */
    const char *value = preview->lines[0].words[2];
    return (fitting == preview->count || fitting > CONVINCING) &&
           (strpbrk(value, ".eE/") || (fitting > CONVINCING && *value));
}

static cx_status read_row(char *line, long number, cx_entries *entries, cx_error *err)
{
    const char *row = cx_next_word(&line), *stated = cx_next_word(&line);
    bool columns = is_named(entries->path, 'C');
    uint64_t count = 0, expected;
    for (const char *value; (value = cx_next_word(&line)); count++) {
        const char *other = cx_next_word(&line);
        CX_TRY(cx_entries_add_words(entries, columns ? other : row, columns ? row : other, value,
                                    number, err));
    }
    if (!stated || !cx_number_whole(stated, &expected) || expected != count)
        return cx_fail_at(err, entries->path, number,
                          "the row has %" PRIu64 " entries, but declares '%.30s'", count,
                          stated ? stated : "");
    return CX_OK;
}

static cx_status read_xborne(cx_text *text, cx_entries *entries, cx_error *err)
{
    entries->has_companions = true;
    for (char *line; (line = cx_text_content(text));)
        CX_TRY(read_row(line, text->line, entries, err));
    return cx_entries_fit_size(entries, err);
}

const cx_matrix_format cx_format_xborne = {fits_xborne, read_xborne};
