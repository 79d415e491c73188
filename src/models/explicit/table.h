/* A chain's update rule in integers: one random word and a state give the next state.
 *
 * Each row cuts the 2^64 words into pieces, and each piece has a target. A row's probabilities
 * are met to 2^-52. States are held by rank, so that a total order is the order of the numbers. */
#ifndef CX_MODELS_EXPLICIT_TABLE_H
#define CX_MODELS_EXPLICIT_TABLE_H

#include "core/pcg.h"
#include "markov/chain.h"
#include "markov/rule.h"

enum { CX_SHORT_ROW = 3, CX_TABLE_MAX_EVENTS = 256 };

typedef struct cx_piece {
    uint64_t last; /* its greatest word; UINT64_MAX ends a row */
    uint32_t target;
    uint32_t guide; /* in a row of k pieces, piece j's is where the j-th k-th of the words starts */
} cx_piece;

typedef struct cx_step_table {
    uint32_t size;
    uint32_t *row_start;
    cx_piece *pieces;
    const uint32_t *state_at; /* the order's: the state of each rank, or NULL if they are equal */

    /* The first rank that some word takes higher than it takes the next, or CX_NO_STATE if no
     * word does, which makes the rule monotone in the order of the ranks. */
    uint32_t descent;

    /* Where the rows end their pieces at few words in all, the words between are an event: they
     * give the same map. `events` is 0 otherwise. */
    uint32_t events;
    uint64_t event_last[CX_TABLE_MAX_EVENTS];

    bool lossy; /* a transition was too unlikely to get a word */

    /* The model's: NULL, or for each rank whether it is a transient state from which no path need
     * be followed. The stationary chain is never there, so this changes no sample. */
    const bool *skipped;
} cx_step_table;

/* The inverse transform, with each row's targets by rising rank. It is monotone whenever moving
 * probabilities by less than 2^-52 can make it so. `order` must outlive the table. */
cx_status cx_step_table_of_chain(const cx_chain *chain, const cx_order *order, cx_step_table **out,
                                 cx_error *err);

/* The rule's events, side by side in their own order. */
cx_status cx_step_table_of_rule(const cx_rule *rule, const cx_order *order, cx_step_table **out,
                                cx_error *err);

void cx_step_table_free(cx_step_table *table);

static inline size_t cx_step_table_pieces(const cx_step_table *table)
{
    return table->row_start[table->size];
}

static inline bool cx_step_table_is_monotone(const cx_step_table *table)
{
    return table->descent == CX_NO_STATE;
}

static inline bool cx_step_table_skips(const cx_step_table *table, uint32_t rank)
{
    return table->skipped && table->skipped[rank];
}

/* The least and the greatest rank that is not skipped. */
cx_pair cx_step_table_hull(const cx_step_table *table);

static inline uint32_t cx_step_table_state(const cx_step_table *table, uint32_t rank)
{
    return table->state_at ? table->state_at[rank] : rank;
}

/* Constant expected time, by the guide tables of Chen and Asau. The first two moves need no
 * branch, since a row's last piece stops them. */
static inline uint32_t cx_step_table_next(const cx_step_table *table, uint32_t rank, uint64_t word)
{
    const cx_piece *piece = table->pieces + table->row_start[rank];
    uint32_t length = table->row_start[rank + 1] - table->row_start[rank];
    if (length > CX_SHORT_ROW)
        piece += piece[cx_word_below(word, length)].guide;
    piece += word > piece->last;
    piece += word > piece->last;
    while (word > piece->last)
        piece++;
    return piece->target;
}

/* The first of `count` rising words that is not below `word`. The last one must not be. */
static inline uint32_t cx_words_find(const uint64_t *lasts, uint32_t count, uint64_t word)
{
    uint32_t first = 0;
    while (count > 1) {
        uint32_t half = count / 2;
        first += word > lasts[first + half - 1] ? half : 0;
        count -= half;
    }
    return first;
}

/* Sorts words, drops the repeats and returns how many are left. */
size_t cx_words_sort_unique(uint64_t *words, size_t count);

#endif
