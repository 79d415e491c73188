/* The first lines of a file, cut into words, from which its format is told. */
#ifndef CX_FORMATS_MATRIX_PREVIEW_H
#define CX_FORMATS_MATRIX_PREVIEW_H

#include "formats/text.h"

enum { CX_PREVIEW_LINES = 12, CX_PREVIEW_WORDS = 6, CX_PREVIEW_BYTES = 256 };

typedef struct cx_preview_line {
    long number;
    size_t count;                        /* of all its words */
    const char *words[CX_PREVIEW_WORDS]; /* the first of them, then "" */
    char text[CX_PREVIEW_BYTES], cut[CX_PREVIEW_BYTES];
} cx_preview_line;

typedef struct cx_preview {
    const char *path;
    char banner[CX_PREVIEW_BYTES]; /* the first line that is not blank, be it a comment */
    size_t count;                  /* lines that are not blank or comments; the rest are empty */
    cx_preview_line lines[CX_PREVIEW_LINES];
} cx_preview;

/* Leaves `text` rewound. */
void cx_preview_take(cx_text *text, cx_preview *preview);

/* A word's value if it is all digits, with any above 2^63 taken as that; else CX_NOT_DIGITS. */
#define CX_NOT_DIGITS UINT64_MAX
uint64_t cx_preview_integer(const cx_preview *preview, size_t line, size_t word);

#endif
