/* The lattice of partitions. A partition is its restricted growth string, which gives each item
 * the number of its block, packed four bits an item with the first item highest. */
#include "core/memory.h"
#include "markov/order.h"

#include <stdlib.h>

enum { MAX_ITEMS = 10, MAX_PARTITIONS = 115975 };

static uint32_t block_of(uint64_t string, uint32_t items, uint32_t item)
{
    return string >> 4 * (items - 1 - item) & 15;
}

static uint32_t count_blocks(uint64_t string, uint32_t items)
{
    uint32_t blocks = 0;
    for (uint32_t item = 0; item < items; item++)
        blocks = CX_MAX(blocks, block_of(string, items, item) + 1);
    return blocks;
}

/* The next string in dictionary order, or 0 after the last. */
static uint64_t next_string(uint64_t string, uint32_t items)
{
    for (uint32_t kept = items - 1; kept > 0; kept--, string >>= 4)
        if ((string & 15) < count_blocks(string >> 4, kept))
            return (string + 1) << 4 * (items - 1 - kept);
    return 0;
}

static uint64_t merge_blocks(uint64_t string, uint32_t items, uint32_t first, uint32_t second)
{
    uint64_t merged = 0;
    for (uint32_t item = 0; item < items; item++) {
        uint32_t block = block_of(string, items, item);
        merged = merged << 4 | (block == second ? first : block - (block > second));
    }
    return merged;
}

static int compare_strings(const void *a, const void *b)
{
    uint64_t x = *(const uint64_t *)a, y = *(const uint64_t *)b;
    return (x > y) - (x < y);
}

static size_t list_merges(const uint64_t *strings, uint32_t size, uint32_t items, cx_pair *pairs)
{
    size_t count = 0;
    for (uint32_t state = 0; state < size; state++) {
        for (uint32_t second = count_blocks(strings[state], items); second-- > 1;) {
            for (uint32_t first = 0; first < second; first++) {
                uint64_t merged = merge_blocks(strings[state], items, first, second);
                const uint64_t *at = bsearch(&merged, strings, size, sizeof *at, compare_strings);
                pairs[count++] = (cx_pair){state, (uint32_t)(at - strings)};
            }
        }
    }
    return count;
}

cx_status cx_order_partitions(uint32_t items, cx_order **out, cx_error *err)
{
    if (items < 1 || items > MAX_ITEMS)
        return cx_fail(err, CX_BAD_INPUT, "partitions need 1 to %d items, not %u", MAX_ITEMS,
                       items);
    uint64_t *strings = cx_alloc(MAX_PARTITIONS + 1, sizeof *strings, err);
    if (!strings)
        return CX_NO_MEMORY;
    uint32_t size = 1;
    while ((strings[size] = next_string(strings[size - 1], items)) != 0)
        size++;
    cx_pair *pairs = cx_alloc((size_t)size * items * (items - 1) / 2, sizeof *pairs, err);
    cx_status status = CX_NO_MEMORY;
    if (pairs) {
        size_t count = list_merges(strings, size, items, pairs);
        status = cx_order_from_pairs(size, pairs, count, NULL, out, err);
    }
    free(pairs);
    free(strings);
    return status;
}
