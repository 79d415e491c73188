#include "core/memory.h"

#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <unistd.h>

enum { CACHE_LINE = 64, HUGE_ARRAY = 4 << 20 };

static void report(size_t count, size_t size, cx_error *err)
{
    cx_error_set(err, CX_NO_MEMORY, "out of memory: %.3g GB are needed in one piece",
                 (double)count * (double)size / 1e9);
}

/* Large arrays are filled and then read at random, which huge pages make markedly faster. The
 * advice covers whole pages, so that a mapping is not split and can still grow in place. */
static void *advise(void *memory, size_t bytes)
{
#ifdef MADV_HUGEPAGE
    if (memory && bytes >= HUGE_ARRAY) {
        size_t lead = (uintptr_t)memory % (size_t)sysconf(_SC_PAGESIZE);
        madvise((char *)memory - lead, lead + malloc_usable_size(memory), MADV_HUGEPAGE);
    }
#endif
    return memory;
}

static int too_large(size_t count, size_t size)
{
    return size > 0 && count > (PTRDIFF_MAX - CACHE_LINE) / size;
}

void *cx_alloc(size_t count, size_t size, cx_error *err)
{
    void *memory = too_large(count, size) ? NULL : calloc(CX_MAX(count * size, 1), 1);
    if (!memory)
        report(count, size, err);
    return advise(memory, count * size);
}

void *cx_alloc_aligned(size_t count, size_t size, cx_error *err)
{
    size_t bytes = (count * size / CACHE_LINE + 1) * CACHE_LINE;
    void *memory = too_large(count, size) ? NULL : aligned_alloc(CACHE_LINE, bytes);
    if (memory)
        memset(advise(memory, bytes), 0, bytes);
    else
        report(count, size, err);
    return memory;
}

void *cx_duplicate(const void *items, size_t count, size_t size, cx_error *err)
{
    void *copy = cx_alloc(count, size, err);
    if (copy && count > 0)
        memcpy(copy, items, count * size);
    return copy;
}

cx_status cx_reserve(void *array, size_t *capacity, size_t needed, size_t size, cx_error *err)
{
    if (needed <= *capacity)
        return CX_OK;
    size_t wanted = CX_MAX(needed, CX_MAX(2 * *capacity, 8));
    void *items;
    memcpy(&items, array, sizeof items);
    items = too_large(wanted, size) ? NULL : realloc(items, CX_MAX(wanted * size, 1));
    if (!items) {
        report(wanted, size, err);
        return CX_NO_MEMORY;
    }
    advise(items, wanted * size);
    memcpy(array, &items, sizeof items);
    *capacity = wanted;
    return CX_OK;
}

char *cx_format(cx_error *err, const char *format, ...)
{
    char *text = NULL;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length >= 0)
        return text;
    cx_error_set(err, CX_NO_MEMORY, "out of memory");
    return NULL;
}

void cx_strings_free(char **strings, size_t count)
{
    for (size_t i = 0; strings && i < count; i++)
        free(strings[i]);
    free(strings);
}

uint64_t cx_memory_total(void)
{
    long pages = sysconf(_SC_PHYS_PAGES);
    long page_size = sysconf(_SC_PAGESIZE);
    return pages > 0 && page_size > 0 ? (uint64_t)pages * (uint64_t)page_size : UINT64_MAX;
}
