#include "formats/state_words.h"

#include "core/spelling.h"
#include "formats/number.h"

#include <strings.h>

cx_status cx_state_words_init(cx_state_words *words, const char *path, uint32_t size,
                              char *const *labels, cx_error *err)
{
    *words = (cx_state_words){.path = path, .size = size};
    for (uint32_t state = 0, number; labels && state < size; state++) {
        CX_TRY(cx_names_add(&words->labels, labels[state], &number, err));
        words->numeric |= cx_number_parse(labels[state], NULL);
    }
    if (words->labels.count < size)
        cx_state_words_free(words);
    return CX_OK;
}

void cx_state_words_free(cx_state_words *words)
{
    cx_names_free(&words->labels);
    words->labels = (cx_names){0};
}

void cx_state_words_see(cx_state_words *words, const char *word)
{
    uint64_t number;
    if (words->numeric && cx_names_find(&words->labels, word) == CX_NO_NAME)
        words->by_number |= cx_number_whole(word, &number) && number < words->size;
}

/* The one label that differs from the word in letter case alone, or CX_NO_NAME. */
static uint32_t find_in_any_case(const cx_names *labels, const char *word)
{
    uint32_t found = CX_NO_NAME, matches = 0;
    for (uint32_t k = 0; k < labels->count; k++) {
        if (strcasecmp(labels->names[k], word) == 0) {
            found = k;
            matches++;
        }
    }
    return matches == 1 ? found : CX_NO_NAME;
}

cx_status cx_state_words_read(const cx_state_words *words, const char *word, long line,
                              uint32_t *state, cx_error *err)
{
    *state = words->by_number ? CX_NO_NAME : cx_names_find(&words->labels, word);
    if (*state != CX_NO_NAME)
        return CX_OK;
    uint64_t number;
    if (cx_number_whole(word, &number)) {
        *state = (uint32_t)number;
        if (number < words->size)
            return CX_OK;
        return cx_fail_at(err, words->path, line,
                          "there is no state %.40s: the %u states are numbered from 0 to %u", word,
                          words->size, words->size - 1);
    }
    if (!*word)
        return cx_fail_at(err, words->path, line, "a state is missing");
    if (words->labels.count == 0 || words->by_number)
        return cx_fail_at(err, words->path, line, "'%.60s' is not a state's number, 0 to %u", word,
                          words->size - 1);
    *state = find_in_any_case(&words->labels, word);
    if (*state != CX_NO_NAME)
        return CX_OK;
    cx_spelling spelling = {.word = word};
    for (uint32_t k = 0; k < words->labels.count; k++)
        cx_spelling_offer(&spelling, words->labels.names[k]);
    cx_error_set_at(err, words->path, line, "no state is called '%.60s'", word);
    if (spelling.best)
        cx_error_append(err, "; did you mean '%.60s'?", spelling.best);
    return CX_BAD_INPUT;
}
