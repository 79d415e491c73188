/* PRISM's explicit files: "states transitions", then "from to value [action]" or, in row form,
 * "from value:to ...". A .pexp file goes on with its states, labels and rewards. */
#include "formats/matrix/companions.h"
#include "formats/matrix/readers.h"

#include <string.h>

/* The type in a comment "# Transitions (CTMC)", with what follows it; or NULL. */
static char *stated_type(const char *line)
{
    return *line == '#' ? cx_after(cx_skip_blanks(line + 1), "Transitions (") : NULL;
}

static bool is_integer(const cx_preview *preview, size_t line, size_t word)
{
    return cx_preview_integer(preview, line, word) != CX_NOT_DIGITS;
}

static bool is_transition(const cx_preview *preview, size_t k, size_t indices)
{
    const cx_preview_line *line = &preview->lines[k];
    if (strchr(line->words[1], ':'))
        return is_integer(preview, k, 0);
    for (size_t word = 0; word < indices; word++)
        if (!is_integer(preview, k, word))
            return false;
    return line->count == indices + 1 ||
           (line->count == indices + 2 && !cx_number_parse(line->words[indices + 1], NULL));
}

/* Whether the lines are a small table under its column numbers, or under its size. */
static bool is_small_table(const cx_preview *preview)
{
    size_t width = preview->lines[0].count;
    bool numbered = preview->count == width + 1, sized = preview->count == 4, odd = false;
    for (size_t k = 0; k < width; k++) {
        uint64_t heading = cx_preview_integer(preview, 0, k);
        numbered = numbered && cx_preview_integer(preview, k + 1, 0) == heading;
        sized = sized && heading == 3;
    }
    for (size_t k = 1; k < preview->count; k++)
        odd = odd || cx_preview_integer(preview, k, 2) == 0 || !is_transition(preview, k, 2);
    bool one_state = cx_preview_integer(preview, 0, 0) == 1 && preview->count > 2;
    return numbered || one_state || (sized && odd);
}

static bool fits_prism(const cx_preview *preview)
{
    if (stated_type(preview->banner))
        return true;
    size_t counts = preview->lines[0].count; /* three for an MDP */
    for (size_t k = 0; k < counts && k < 3; k++)
        if (!is_integer(preview, 0, k) || cx_preview_integer(preview, 0, k) == 0)
            return false;
    return (counts == 2 || counts == 3) && is_transition(preview, 1, counts) &&
           (counts == 2 || preview->count == 2 || is_transition(preview, 2, counts)) &&
           !is_small_table(preview);
}

static cx_status read_header(cx_text *text, cx_entries *entries, cx_error *err)
{
    for (char *line; (line = cx_text_line(text));) {
        line = cx_skip_blanks(line);
        char *type = stated_type(line);
        if (type) {
            type[strcspn(type, ")")] = '\0';
            CX_TRY(cx_checker_type(entries, type, text->line, err));
        } else if (*line && !cx_is_comment(line)) {
            const char *size = cx_next_word(&line), *count = cx_next_word(&line);
            const char *third = cx_next_word(&line);
            if (third && cx_is_digit(*third))
                return cx_checker_type(entries, "MDP", text->line, err);
            CX_TRY(cx_entries_set_size(entries, size, text->line, err));
            return cx_entries_claim(entries, count, text->line, err);
        }
    }
    return cx_fail_at(err, text->path, text->line, "the file ends before its header");
}

static cx_status read_transitions(char *line, long number, bool *row_form, cx_entries *entries,
                                  cx_error *err)
{
    const char *from = cx_next_word(&line);
    char *word = cx_next_word(&line);
    if (!word || !strchr(word, ':')) {
        const char *value = cx_next_word(&line), *action = cx_next_word(&line);
        if (!word && *row_form)
            return CX_OK; /* a state without transitions */
        if (action && cx_number_parse(action, NULL))
            return cx_fail_at(err, entries->path, number,
                              "'%.40s' follows a complete transition; is this an MDP?", action);
        return cx_checker_add(entries, from, word, value, number, err);
    }
    *row_form = true;
    for (; word && *word != '#'; word = cx_next_word(&line)) {
        char *to = strchr(word, ':');
        if (to) {
            *to++ = '\0';
            to[strcspn(to, ":")] = '\0';
        }
        CX_TRY(cx_checker_add(entries, from, to, word, number, err));
    }
    return CX_OK;
}

static cx_status read_prism(cx_text *text, cx_entries *entries, cx_error *err)
{
    bool row_form = false;
    entries->from_checker = entries->has_companions = true;
    CX_TRY(read_header(text, entries, err));
    for (char *line; (line = cx_text_line(text));) {
        line = cx_skip_blanks(line);
        cx_section section = *line == '#' ? cx_section_of(line) : CX_NO_SECTION;
        if (section != CX_NO_SECTION) {
            entries->has_companions = false;
            return cx_read_sections(text, line, section, "reward", entries, err);
        }
        if (cx_is_digit(*line) || (*line && !cx_is_comment(line)))
            CX_TRY(read_transitions(line, text->line, &row_form, entries, err));
    }
    return CX_OK;
}

const cx_matrix_format cx_format_prism = {fits_prism, read_prism};
