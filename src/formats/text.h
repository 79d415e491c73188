/* Reads a text file as lines of UTF-8, whatever its encoding and line ends.
 *
 * UTF-16 and UTF-32 are recognised, and bytes that are not UTF-8 are taken as Windows-1252. What
 * copying leaves behind is tidied away: byte-order marks, no-break spaces, typographic minus signs,
 * colour codes and Markdown fences. A binary file is refused as what it is. */
#ifndef CX_FORMATS_TEXT_H
#define CX_FORMATS_TEXT_H

#include "core/error.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { CX_LONGEST_LINE = 64 << 20 };

/* An open file. A regular file in UTF-8 or Windows-1252 is streamed; any other is held whole. */
typedef struct cx_text {
    const char *path; /* the caller's */
    long line;        /* the number of the line last given, from 1 */
    uint64_t size;    /* in bytes */
    bool regular;     /* not a pipe or a device */
    cx_error failure; /* why the lines ended early, if its status is set */

    /* Private. */
    int descriptor;
    char *whole;
    uint64_t offset;
    char *buffer, *tidy;
    size_t chunk, capacity, tidy_capacity, start, end;
    bool plain, after_return;
    long legacy_line;
} cx_text;

/* Needs no closing after a failure. */
cx_status cx_text_open(cx_text *text, const char *path, cx_error *err);

/* The next line without its end, or NULL after the last or on a failure, which closing reports.
 * The caller may change the line; it lasts until the next call. */
char *cx_text_line(cx_text *text);

/* The next line that is not blank or a comment, without leading blanks. */
char *cx_text_content(cx_text *text);

void cx_text_rewind(cx_text *text);

/* Returns the failure that ended the lines early, if any; otherwise `status`. */
cx_status cx_text_close(cx_text *text, cx_status status, cx_error *err);

/* All lines from the first, each ended by a newline. The caller frees *out. */
cx_status cx_text_all(cx_text *text, size_t limit, char **out, cx_error *err);

/* Opens, takes cx_text_all() and closes. */
cx_status cx_text_load(const char *path, size_t limit, char **out, cx_error *err);

static inline bool cx_is_blank(char c)
{
    return c == ' ' || c == '\t';
}

static inline bool cx_is_digit(char c)
{
    return c >= '0' && c <= '9';
}

static inline char *cx_skip_blanks(const char *text)
{
    while (cx_is_blank(*text))
        text++;
    return (char *)text;
}

/* Whether a line starts with #, % or //, and not with a spreadsheet's error such as #N/A. */
bool cx_is_comment(const char *line);

/* Cuts the next blank-separated word off *cursor, in place; NULL if there is none. */
static inline char *cx_next_word(char **cursor)
{
    char *word = cx_skip_blanks(*cursor), *end = word;
    while ((unsigned char)*end > ' ')
        end++;
    *cursor = *end ? end + 1 : end;
    *end = '\0';
    return end > word ? word : NULL;
}

/* What follows `prefix` in `text`, in any letter case, or NULL if it does not start so. */
char *cx_after(const char *text, const char *prefix);

/* Whether `word` is in the NULL-ended list, in any letter case. */
bool cx_is_one_of(const char *word, const char *const *list);

/* The last dot of a path's file name, or its end. */
const char *cx_extension(const char *path);

#endif
