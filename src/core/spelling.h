/* Suggestions for a misspelt key, option or name. */
#ifndef CX_CORE_SPELLING_H
#define CX_CORE_SPELLING_H

#include <stddef.h>

/* Start from {.word = what was typed}. `best` stays NULL unless a candidate is close. */
typedef struct cx_spelling {
    const char *word;
    const char *best;
    size_t distance;
} cx_spelling;

void cx_spelling_offer(cx_spelling *spelling, const char *candidate);

#endif
