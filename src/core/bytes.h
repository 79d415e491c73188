/* A growing byte buffer and a bounds-checked reader, for checkpoints and messages. Values are in
 * the machine's byte order. A failure sticks, so a run of calls needs one check at its end. */
#ifndef CX_CORE_BYTES_H
#define CX_CORE_BYTES_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start from {0}; release `data` with free(). */
typedef struct cx_bytes {
    unsigned char *data;
    size_t size;
    size_t capacity;
    bool failed; /* memory ran out */
} cx_bytes;

void cx_bytes_put(cx_bytes *bytes, const void *data, size_t size);
void cx_bytes_put_u64(cx_bytes *bytes, uint64_t value);

typedef struct cx_reader {
    const unsigned char *data;
    size_t left;
    bool failed; /* a read went past the end, and gave zeros */
} cx_reader;

void cx_reader_get(cx_reader *reader, void *data, size_t size);
uint64_t cx_reader_get_u64(cx_reader *reader);

#endif
