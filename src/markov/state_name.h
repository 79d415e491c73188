/* A state as messages name it. */
#ifndef CX_MARKOV_STATE_NAME_H
#define CX_MARKOV_STATE_NAME_H

#include <stdint.h>
#include <stdio.h>

typedef struct cx_state_name {
    char text[64];
} cx_state_name;

/* Its label in quotes, cut short and on one line, or its number if `labels` is NULL. */
static inline cx_state_name cx_name_state(char *const *labels, uint32_t state)
{
    cx_state_name name;
    if (labels)
        snprintf(name.text, sizeof name.text, "'%.60s'", labels[state]);
    else
        snprintf(name.text, sizeof name.text, "%u", state);
    for (char *c = name.text; *c; c++)
        if ((unsigned char)*c < ' ')
            *c = ' ';
    return name;
}

/* For use as an argument: the text lasts until the call returns. */
#define CX_STATE(labels, state) (cx_name_state(labels, state).text)

#endif
