/* A set of names, numbered in the order in which they were added. */
#ifndef CX_FORMATS_NAMES_H
#define CX_FORMATS_NAMES_H

#include "core/error.h"

#include <stddef.h>
#include <stdint.h>

#define CX_NO_NAME UINT32_MAX

/* Start from {0}. It owns copies of the names. */
typedef struct cx_names {
    char **names;
    uint32_t count;
    size_t capacity;
    uint32_t *slots; /* a hash table of numbers plus one */
    size_t slot_count;
} cx_names;

/* The number of `name`, which is added if it is new. Takes constant time on average. */
cx_status cx_names_add(cx_names *names, const char *name, uint32_t *number, cx_error *err);

/* The number of `name`, or CX_NO_NAME. */
uint32_t cx_names_find(const cx_names *names, const char *name);

/* Hands over the array of names, for cx_strings_free(), and leaves the set empty. */
char **cx_names_take(cx_names *names);

void cx_names_free(cx_names *names);

/* Sets found[i] to the position of wanted[i] among `offered`, or to CX_NO_NAME; no position is
 * given twice. What has no exact match is tried without regard to letter case, and then to
 * punctuation, the X that R puts before a digit, and a leading "from" or "to". */
cx_status cx_names_match(char *const *wanted, size_t wanted_count, char *const *offered,
                         size_t offered_count, uint32_t *found, cx_error *err);

/* Finds two names that differ only in letter case or a closing full stop, and so may be one name
 * typed twice. Both of `pair` are CX_NO_NAME if there are none. */
cx_status cx_names_find_twins(const cx_names *names, uint32_t pair[2], cx_error *err);

#endif
