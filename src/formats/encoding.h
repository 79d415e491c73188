/* From the bytes of a file to tidy UTF-8, for text.c. */
#ifndef CX_FORMATS_ENCODING_H
#define CX_FORMATS_ENCODING_H

#include <stdbool.h>
#include <stddef.h>

typedef struct cx_encoding {
    size_t unit; /* bytes in a code unit: 1, 2 or 4 */
    bool big_endian;
} cx_encoding;

/* Both judge by a file's first bytes. The second gives NULL for text, else what the file is. */
cx_encoding cx_encoding_detect(const unsigned char *head, size_t size);
const char *cx_binary_kind(const unsigned char *head, size_t size);

/* Converts UTF-16 or UTF-32 and returns the new size. `out` needs 2 * size + 4 bytes. */
size_t cx_encoding_narrow(cx_encoding encoding, const unsigned char *data, size_t size, char *out);

/* Writes a line as a tidy UTF-8 string; `out` needs 3 * size + 1 bytes. Returns whether any byte
 * was taken as Windows-1252. */
bool cx_encoding_tidy(const unsigned char *line, size_t size, char *out);

#endif
