/* DIMACS graphs: "c" comments, "p edge NODES EDGES", then "e U V" with perhaps a weight. */
#include "formats/matrix/readers.h"

#include <ctype.h>

static char letter_of(const char *word)
{
    return (char)(word && word[0] && !word[1] ? tolower((unsigned char)word[0]) : '\0');
}

static bool fits_dimacs(const cx_preview *preview)
{
    size_t comments = 0;
    bool uneven = false;
    for (size_t k = 0; k < preview->count; k++) {
        const cx_preview_line *line = &preview->lines[k];
        char letter = letter_of(line->words[0]);
        bool sized = cx_preview_integer(preview, k, 2) != CX_NOT_DIGITS;
        bool numbered = cx_preview_integer(preview, k, 1) != CX_NOT_DIGITS;
        if (letter == 'p' && line->count == 4 && sized && !cx_number_parse(line->words[1], NULL))
            return true;
        /* A labelled table has one row "e"; edges come in runs. */
        if (letter == 'e' && sized && numbered && k > 0 && letter_of(line[-1].words[0]) == 'e')
            return true;
        comments += letter == 'c';
        uneven = uneven || line->count != preview->lines[0].count;
    }
    /* Names in an edge list could start every line with a "c" too, but not with so uneven lengths.
     */
    return comments >= CX_PREVIEW_LINES - 1 && uneven;
}

static cx_status read_line(char *line, long number, cx_entries *entries, cx_error *err)
{
    const char *first = cx_next_word(&line), *second = cx_next_word(&line);
    const char *third = cx_next_word(&line), *fourth = cx_next_word(&line);
    char letter = letter_of(first);
    if (letter == 'e' || letter == 'a')
        return cx_entries_add_words(entries, second, third, fourth ? fourth : "1", number, err);
    if (letter == 'p' && entries->size == 0 && entries->listed == 0) {
        CX_TRY(cx_entries_set_size(entries, third, number, err));
        return cx_entries_claim(entries, fourth, number, err);
    }
    /* Users' copies may have bare numbers in place of the "p" line; "n" weighs a node. */
    if (cx_is_digit(*first) && entries->size == 0 && entries->listed == 0 && !third) {
        if (!second)
            return CX_OK;
        CX_TRY(cx_entries_set_size(entries, first, number, err));
        return cx_entries_claim(entries, second, number, err);
    }
    if (letter == 'n' || *first == 'c' || *first == 'C')
        return CX_OK;
    return cx_fail_at(err, entries->path, number, "a DIMACS line cannot start with '%.40s' here",
                      first);
}

static cx_status read_dimacs(cx_text *text, cx_entries *entries, cx_error *err)
{
    entries->base = 1;
    for (char *line; (line = cx_text_content(text));)
        CX_TRY(read_line(line, text->line, entries, err));
    /* Edges that are listed in both directions may be counted once. */
    if (entries->listed == 2 * entries->claimed)
        entries->claim_line = 0;
    if (entries->size > 0)
        return CX_OK;
    cx_warn(err, "%s: there is no line 'p edge NODES EDGES', so the largest number ends the nodes",
            entries->path);
    return cx_entries_fit_size(entries, err);
}

const cx_matrix_format cx_format_dimacs = {fits_dimacs, read_dimacs};
