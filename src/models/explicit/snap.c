#include "models/explicit/snap.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

/* Reading a row as doubles costs a probability at most 2^-54, and rounding to words a few words.
 * Ends move only down, so a piece's width changes no more than one of its ends does. */
#define SLACK ((UINT64_C(3) << 10) - 8)

enum { MOST_ENDS = 4 * CX_TABLE_MAX_EVENTS };

/* How far an end may move. It is less near 0 and 1, to keep rare transitions in proportion. */
static uint64_t slack_at(uint64_t last)
{
    return CX_MIN(SLACK, (CX_MIN(last, UINT64_MAX - last) >> 30) + 2);
}

/* Sets lasts[] for a row so that no word takes it below the row before: Algorithm 3 of Fourneau et
 * al., on words. Returns false if that takes more than the slack. */
static bool raise_row(const cx_step_table *table, uint32_t rank, uint64_t *lasts)
{
    const cx_piece *pieces = table->pieces;
    uint32_t below = table->row_start[rank - 1], first = table->row_start[rank];
    uint32_t end = table->row_start[rank + 1];
    if (pieces[below].target > pieces[first].target ||
        pieces[first - 1].target > pieces[end - 1].target)
        return false;
    for (uint32_t k = first; k < end; k++) {
        while (below + 1 < first && pieces[below + 1].target <= pieces[k].target)
            below++;
        lasts[k] = CX_MIN(pieces[k].last, lasts[below]);
        if (pieces[k].last - lasts[k] > slack_at(pieces[k].last))
            return false;
    }
    return true;
}

static void make_monotone(const cx_step_table *table, uint64_t *lasts)
{
    uint32_t rank = 1;
    while (rank < table->size && raise_row(table, rank, lasts))
        rank++;
    if (rank < table->size)
        for (uint32_t k = 0; k < table->row_start[rank + 1]; k++)
            lasts[k] = table->pieces[k].last;
}

/* The distinct ends, rising, each with the least word that it may move to. */
typedef struct ends {
    uint32_t count;
    uint64_t last[MOST_ENDS], least[MOST_ENDS];
} ends;

static bool list_ends(const cx_step_table *table, const uint64_t *lasts, ends *all)
{
    all->count = 1;
    all->last[0] = all->least[0] = UINT64_MAX;
    for (size_t k = 0; k < cx_step_table_pieces(table); k++) {
        uint64_t exact = table->pieces[k].last, least = exact - CX_MIN(exact, slack_at(exact));
        uint32_t at = cx_words_find(all->last, all->count, lasts[k]);
        if (all->last[at] != lasts[k]) {
            if (all->count == MOST_ENDS)
                return false;
            size_t bytes = (all->count++ - at) * sizeof(uint64_t);
            memmove(all->last + at + 1, all->last + at, bytes);
            memmove(all->least + at + 1, all->least + at, bytes);
            all->last[at] = lasts[k];
            all->least[at] = least;
        }
        all->least[at] = CX_MAX(all->least[at], least);
    }
    return true;
}

/* Moves each end to the lowest of those close to it. That keeps their order, and so monotonicity.
 */
static void share_ends(const cx_step_table *table, uint64_t *lasts)
{
    ends all;
    if (!list_ends(table, lasts, &all))
        return;
    uint64_t shared[MOST_ENDS];
    for (uint32_t k = 0; k < all.count; k++)
        shared[k] = k > 0 && shared[k - 1] >= all.least[k] ? shared[k - 1] : all.last[k];
    for (size_t k = 0; k < cx_step_table_pieces(table); k++)
        lasts[k] = shared[cx_words_find(all.last, all.count, lasts[k])];
}

cx_status cx_step_table_snap(cx_step_table *table, cx_error *err)
{
    size_t count = cx_step_table_pieces(table);
    uint64_t *lasts = cx_alloc(count, sizeof *lasts, err);
    if (!lasts)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < count; k++)
        lasts[k] = table->pieces[k].last;
    make_monotone(table, lasts);
    share_ends(table, lasts);
    for (size_t k = 0; k < count; k++)
        table->pieces[k].last = lasts[k];
    free(lasts);
    return CX_OK;
}
