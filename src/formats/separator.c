#include "formats/separator.h"

#include "core/memory.h"
#include "formats/number.h"

#include <stdio.h>
#include <string.h>

enum { INSPECTED_LINES = 40, INSPECTED_BYTES = 4096 };

/* In order of preference. */
static const char separators[] = "\t;,| ";

bool cx_line_is_filler(const char *line, char separator)
{
    const char *start = cx_skip_blanks(line);
    if (cx_is_digit(*start))
        return false;
    /* A corner cell may be "%" or "#". */
    if (cx_is_comment(start))
        return separator == ' ' || start[1] != separator || separator == '\t';
    if (!start[strspn(start, "-=+|: \t")])
        return !*start || strstr(start, "--") || strstr(start, "==");
    return cx_after(start + (*start == '"'), "sep=") != NULL;
}

/* Between blanks, bars are the frame of a printed table. */
static bool ends_cell(char c, char separator)
{
    return c == separator || c == '\0' || (separator == ' ' && (c == '\t' || c == '|'));
}

static char *skip_padding(const char *text, char separator)
{
    while (*text == ' ' || (*text == '\t' && separator != '\t') ||
           (*text == '|' && separator == ' '))
        text++;
    return (char *)text;
}

bool cx_line_is_open(const char *line, char separator, bool inside)
{
    bool at_start = !inside;
    for (const char *c = line; *c; c++) {
        if (inside && c[0] == '"' && c[1] == '"')
            c++;
        else if (*c == '"')
            inside = at_start;
        at_start = !inside && (ends_cell(*c, separator) || (at_start && cx_is_blank(*c)));
    }
    return inside;
}

/* Moves a quoted text over its opening quote; returns its new end and advances *cursor. */
static char *unquote(char **cursor)
{
    char *to = *cursor, *from = to + 1;
    for (; *from && (*from != '"' || *++from == '"'); from++)
        *to++ = *from;
    *cursor = from;
    return to;
}

char *cx_next_cell(char **cursor, char separator)
{
    if (!*cursor)
        return NULL;
    char *cell = skip_padding(*cursor, separator), *from = cell;
    if (separator == ' ' && (!*cell || (cell[0] == '#' && cx_is_comment(cell))))
        return NULL;
    char *end = *cell == '"' ? unquote(&from) : cell;
    for (; !ends_cell(*from, separator); from++) {
        if (*from == '#' && end - cell >= 2 && cx_is_blank(end[-1]) && cx_is_blank(from[1])) {
            *from = '\0';
            break;
        }
        *end++ = *from;
    }
    *cursor = *from ? from + 1 : NULL;
    /* Rows pasted from MATLAB end in a semicolon. */
    while (end > cell && (cx_is_blank(end[-1]) || (end[-1] == ';' && !*cursor)))
        end--;
    *end = '\0';
    cell = cx_skip_blanks(cell);
    if (*cell == '\'' && end - cell >= 2 && end[-1] == '\'') {
        end[-1] = '\0';
        cell++;
    }
    return cell;
}

/* Whether a cell that is no number looks like several cells. */
static bool is_uncut(char *cell)
{
    size_t length = strlen(cell);
    if (length > 0 && *cell == '[' && cell[length - 1] == ']')
        return false; /* R prints [,1] over a column */
    if (strpbrk(cell, "\t;,|"))
        return true;
    int numbers = 0;
    for (const char *word; (word = cx_next_word(&cell));)
        numbers += cx_number_parse(word, NULL);
    return numbers >= 2;
}

typedef struct evidence {
    long score;
    int lines_cut;
    size_t last_width;
} evidence;

/* Numbers and even widths speak for a separator, and cells that it leaves uncut against it. */
static void weigh(const char *line, char separator, evidence *found)
{
    char copy[INSPECTED_BYTES], *cursor = copy;
    snprintf(copy, sizeof copy, "%s", line);
    size_t width = 0;
    for (; cursor; width++) {
        bool quoted = *skip_padding(cursor, separator) == '"';
        char *cell = cx_next_cell(&cursor, separator);
        if (!cell)
            break;
        if (cx_number_parse(cell, NULL))
            found->score += 2;
        else if (!quoted && is_uncut(cell))
            found->score -= 4;
    }
    found->score += width == found->last_width;
    found->lines_cut += width > 1;
    found->last_width = width;
}

char cx_separator_detect(cx_text *text)
{
    evidence found[sizeof separators - 1] = {{0}};
    int lines = 0;
    char stated = '\0';
    cx_text_rewind(text);
    for (const char *line; !stated && lines < INSPECTED_LINES && (line = cx_text_line(text));) {
        const char *rest = cx_after(line + (*line == '"'), "sep=");
        if (rest && *rest && strchr(separators, *rest))
            stated = *rest;
        if (cx_after(line, "%%MatrixMarket"))
            stated = ' ';
        if (cx_line_is_filler(line, ' '))
            continue;
        lines++;
        for (size_t k = 0; k < CX_COUNT(found); k++)
            weigh(line, separators[k], &found[k]);
    }
    cx_text_rewind(text);
    if (stated)
        return stated;

    size_t best = SIZE_MAX;
    for (size_t k = 0; k < CX_COUNT(found); k++)
        if (found[k].lines_cut > 0 && 3 * found[k].lines_cut >= lines &&
            (best == SIZE_MAX || found[k].score > found[best].score))
            best = k;
    return separators[best == SIZE_MAX ? 0 : best];
}
