/* Bytes that take at most two values, such as spins, kept as one bit each. */
#ifndef CX_CORE_BIT_PACK_H
#define CX_CORE_BIT_PACK_H

#include <stdbool.h>
#include <stddef.h>

typedef struct cx_byte_pair {
    unsigned char clear, set; /* what a bit stands for */
} cx_byte_pair;

/* False if the bytes take more than two values. */
bool cx_find_byte_pair(const unsigned char *bytes, size_t size, cx_byte_pair *out);

/* An eighth of `size`, and a few hundred bytes at most; never more than `size`. */
size_t cx_packed_size(size_t size);

/* `size` counts the unpacked bytes in both. */
void cx_pack_bits(const unsigned char *bytes, size_t size, cx_byte_pair pair,
                  unsigned char *packed);
void cx_unpack_bits(const unsigned char *packed, size_t size, cx_byte_pair pair,
                    unsigned char *bytes);

#endif
