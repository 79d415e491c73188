/* Allocation that checks for overflow and reports failure as CX_NO_MEMORY. Release with free(). */
#ifndef CX_CORE_MEMORY_H
#define CX_CORE_MEMORY_H

#include "core/error.h"

#include <stddef.h>
#include <stdint.h>

#define CX_COUNT(array) (sizeof(array) / sizeof((array)[0]))
#define CX_MIN(a, b) ((a) < (b) ? (a) : (b))
#define CX_MAX(a, b) ((a) > (b) ? (a) : (b))

/* Zeroed memory, or NULL with `err` set. A count of 0 succeeds. */
void *cx_alloc(size_t count, size_t size, cx_error *err);

/* The same, aligned to 64 bytes. It touches every page. */
void *cx_alloc_aligned(size_t count, size_t size, cx_error *err);

/* A copy of `count` items. */
void *cx_duplicate(const void *items, size_t count, size_t size, cx_error *err);

/* Makes the array whose pointer is at `array` hold at least `needed` items, doubling its
 * capacity. New items are not zeroed. On failure the array is unchanged. */
cx_status cx_reserve(void *array, size_t *capacity, size_t needed, size_t size, cx_error *err);

/* A formatted string on the heap, or NULL with `err` set. */
char *cx_format(cx_error *err, const char *format, ...) CX_PRINTF(2);

/* Frees `count` strings and the array. Accepts NULL. */
void cx_strings_free(char **strings, size_t count);

/* The machine's physical memory, for refusing early what cannot fit. */
uint64_t cx_memory_total(void);

#endif
