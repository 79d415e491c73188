#include "core/bytes.h"

#include "core/memory.h"

#include <string.h>

void cx_bytes_put(cx_bytes *bytes, const void *data, size_t size)
{
    if (bytes->failed || size == 0)
        return;
    if (size > bytes->capacity - bytes->size) {
        cx_error err = {0};
        bytes->failed = cx_reserve(&bytes->data, &bytes->capacity, bytes->size + size, 1, &err);
        if (bytes->failed)
            return;
    }
    memcpy(bytes->data + bytes->size, data, size);
    bytes->size += size;
}

void cx_bytes_put_u64(cx_bytes *bytes, uint64_t value)
{
    cx_bytes_put(bytes, &value, sizeof value);
}

void cx_reader_get(cx_reader *reader, void *data, size_t size)
{
    if (size == 0)
        return;
    if (reader->failed || size > reader->left) {
        reader->failed = true;
        memset(data, 0, size);
        return;
    }
    memcpy(data, reader->data, size);
    reader->data += size;
    reader->left -= size;
}

uint64_t cx_reader_get_u64(cx_reader *reader)
{
    uint64_t value;
    cx_reader_get(reader, &value, sizeof value);
    return value;
}
