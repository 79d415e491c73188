/* States as a file writes them: all by label, or all by number from 0. */
#ifndef CX_FORMATS_STATE_WORDS_H
#define CX_FORMATS_STATE_WORDS_H

#include "formats/names.h"

#include <stdbool.h>

typedef struct cx_state_words {
    const char *path;
    uint32_t size;
    cx_names labels; /* empty unless the states have labels that all differ */
    bool numeric;    /* some label looks like a number */
    bool by_number;  /* a word that is no label has been seen, and it is a number */
} cx_state_words;

/* `labels` may be NULL. Free `words` also after a failure. */
cx_status cx_state_words_init(cx_state_words *words, const char *path, uint32_t size,
                              char *const *labels, cx_error *err);
void cx_state_words_free(cx_state_words *words);

/* Show it every word first, so that labels such as 1, 2, 3 are not mixed with numbers. */
void cx_state_words_see(cx_state_words *words, const char *word);

cx_status cx_state_words_read(const cx_state_words *words, const char *word, long line,
                              uint32_t *state, cx_error *err);

#endif
