#include "core/spelling.h"

#include "core/memory.h"

#include <ctype.h>
#include <stdbool.h>
#include <string.h>

enum { LONGEST = 40 };

static bool same(char a, char b)
{
    return tolower((unsigned char)a) == tolower((unsigned char)b);
}

/* Insertions, deletions, changes and swaps of neighbours that turn one word into the other. */
static size_t edit_distance(const char *a, size_t a_length, const char *b, size_t b_length)
{
    size_t cost[LONGEST + 1][LONGEST + 1] = {{0}};
    for (size_t i = 0; i <= a_length; i++) {
        for (size_t j = 0; j <= b_length; j++) {
            size_t least = i + j;
            if (i > 0 && j > 0)
                least = CX_MIN(cost[i - 1][j - 1] + !same(a[i - 1], b[j - 1]),
                               CX_MIN(cost[i - 1][j], cost[i][j - 1]) + 1);
            if (i > 1 && j > 1 && same(a[i - 1], b[j - 2]) && same(a[i - 2], b[j - 1]))
                least = CX_MIN(least, cost[i - 2][j - 2] + 1);
            cost[i][j] = least;
        }
    }
    return cost[a_length][b_length];
}

void cx_spelling_offer(cx_spelling *spelling, const char *candidate)
{
    size_t typed = strlen(spelling->word), length = strlen(candidate);
    if (typed > LONGEST || length > LONGEST)
        return;
    size_t distance = edit_distance(spelling->word, typed, candidate, length);
    if (3 * distance <= CX_MAX(typed, length) &&
        (!spelling->best || distance < spelling->distance)) {
        spelling->best = candidate;
        spelling->distance = distance;
    }
}
