#include "models/alias.h"

#include "core/memory.h"
#include "core/pcg.h"

#include <stdbool.h>
#include <stdlib.h>

/* Shares out the 2^64 words. Fractions are carried on, so that rounding does not add up. */
static void share_words(const double *weights, size_t count, cx_u128 *shares)
{
    size_t largest = 0;
    for (size_t k = 0; k < count; k++)
        largest = weights[k] > weights[largest] ? k : largest;
    cx_u128 total = 0;
    for (size_t k = 0; k < count; k++)
        total += shares[k] = (cx_u128)((long double)weights[k] / weights[largest] * 0x1p96L);

    cx_u128 owed = 0, given = 0; /* `owed` is in units of 2^-32 words */
    for (size_t k = 0; k < count; k++) {
        owed += (cx_u128)((long double)shares[k] / (long double)total * 0x1p96L);
        given += shares[k] = owed >> 32;
        owed &= UINT32_MAX;
    }
    shares[largest] += ((cx_u128)1 << 64) - given;
}

/* Tops up each short column from a long one. `stack` holds the short at its foot and the long at
 * its head. Shares sum exactly, so both run out together. */
static void fill_columns(cx_alias *alias, size_t columns, cx_u128 *shares, uint32_t *stack)
{
    uint64_t height = UINT64_C(1) << alias->shift;
    size_t shorts = 0, longs = columns;
    for (uint32_t k = 0; k < columns; k++) {
        alias->columns[k].other = k;
        stack[shares[k] < height ? shorts++ : --longs] = k;
    }
    while (shorts > 0) {
        uint32_t taker = stack[--shorts], giver = stack[longs];
        alias->columns[taker] = (cx_alias_column){taker * height + (uint64_t)shares[taker], giver};
        shares[giver] -= height - shares[taker];
        if (shares[giver] < height)
            stack[shorts++] = stack[longs++];
    }
}

cx_status cx_alias_init(cx_alias *alias, const double *weights, size_t count, cx_error *err)
{
    unsigned bits = 1;
    while ((size_t)1 << bits < count)
        bits++;
    size_t columns = (size_t)1 << bits;
    cx_u128 *shares = cx_alloc(columns, sizeof *shares, err);
    uint32_t *stack = cx_alloc(columns, sizeof *stack, err);
    *alias = (cx_alias){.shift = 64 - bits};
    alias->columns = cx_alloc(columns, sizeof *alias->columns, err);
    bool allocated = shares && stack && alias->columns;
    if (allocated) {
        share_words(weights, count, shares);
        fill_columns(alias, columns, shares, stack);
    }
    free(shares);
    free(stack);
    return allocated ? CX_OK : CX_NO_MEMORY;
}
