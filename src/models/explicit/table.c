#include "models/explicit/table.h"

#include "core/memory.h"
#include "models/explicit/snap.h"

#include <stdlib.h>
#include <string.h>

/* Probabilities are summed in units of 2^-120, so that long rows gather no error. */
#define FIXED_ONE ((cx_u128)1 << 120)
#define ALL_WORDS ((cx_u128)1 << 64)

typedef struct entry {
    uint32_t target;
    double probability;
} entry;

static cx_u128 to_fixed(double probability)
{
    double scaled = probability * 0x1p60;
    int64_t high = (int64_t)scaled, low = (int64_t)((scaled - (double)high) * 0x1p60);
    return ((cx_u128)high << 60) + (cx_u128)low;
}

/* Shares the words among entries in proportion, and returns how many got some. */
static uint32_t cut_row(const entry *entries, uint32_t count, cx_piece *pieces)
{
    cx_u128 total = 0, sum = 0, taken = 0;
    for (uint32_t k = 0; k < count; k++)
        total += to_fixed(entries[k].probability);
    /* Dividing by a total of 1 + excess takes off excess / (1 + excess), a small correction. */
    bool over = total > FIXED_ONE;
    double excess = (double)(uint64_t)((over ? total - FIXED_ONE : FIXED_ONE - total) >> 40);
    double share = excess / (over ? 0x1p80 + excess : 0x1p80 - excess);
    uint32_t made = 0;
    for (uint32_t k = 0; k < count; k++) {
        sum += to_fixed(entries[k].probability);
        cx_u128 correction = to_fixed((double)(int64_t)(sum >> 60) * 0x1p-60 * share);
        cx_u128 end = ((over ? sum - correction : sum + correction) + ((cx_u128)1 << 55)) >> 56;
        end = k + 1 == count ? ALL_WORDS : CX_MIN(end, ALL_WORDS);
        if (end > taken)
            pieces[made++] = (cx_piece){.last = (uint64_t)(end - 1), .target = entries[k].target};
        taken = CX_MAX(taken, end);
    }
    return made;
}

static cx_status table_new(uint32_t size, size_t pieces, const cx_order *order, cx_step_table **out,
                           cx_error *err)
{
    if (size > INT32_MAX / 2 || pieces >= UINT32_MAX)
        return cx_fail(err, CX_BAD_INPUT, "a chain may have 2^30 states and 2^32 transitions");
    cx_step_table *table = cx_alloc(1, sizeof *table, err);
    if (!table)
        return CX_NO_MEMORY;
    table->size = size;
    table->state_at = order->state_at;
    table->row_start = cx_alloc((size_t)size + 1, sizeof *table->row_start, err);
    table->pieces = cx_alloc(pieces, sizeof *table->pieces, err);
    if (!table->row_start || !table->pieces) {
        cx_step_table_free(table);
        return CX_NO_MEMORY;
    }
    *out = table;
    return CX_OK;
}

void cx_step_table_free(cx_step_table *table)
{
    if (!table)
        return;
    free(table->row_start);
    free(table->pieces);
    free(table);
}

cx_pair cx_step_table_hull(const cx_step_table *table)
{
    cx_pair hull = {0, table->size - 1};
    while (cx_step_table_skips(table, hull.low))
        hull.low++;
    while (cx_step_table_skips(table, hull.high))
        hull.high--;
    return hull;
}

static void drop_empty_pieces(cx_step_table *table)
{
    cx_piece *pieces = table->pieces;
    uint32_t kept = 0;
    for (uint32_t rank = 0, k = 0; rank < table->size; rank++) {
        uint32_t first = kept, end = table->row_start[rank + 1];
        for (; k < end; k++)
            if (kept == first || pieces[k].last > pieces[kept - 1].last)
                pieces[kept++] = pieces[k];
        table->row_start[rank + 1] = kept;
    }
}

static void set_guides(cx_step_table *table)
{
    for (uint32_t rank = 0; rank < table->size; rank++) {
        cx_piece *row = table->pieces + table->row_start[rank];
        uint32_t length = table->row_start[rank + 1] - table->row_start[rank];
        for (uint32_t slot = 0, k = 0; length > CX_SHORT_ROW && slot < length; slot++) {
            while (cx_word_below(row[k].last, length) < slot)
                k++;
            row[slot].guide = k;
        }
    }
}

static bool descends(const cx_step_table *table, uint32_t rank)
{
    const cx_piece *low = table->pieces + table->row_start[rank];
    const cx_piece *high = table->pieces + table->row_start[rank + 1];
    while (low->target <= high->target) {
        uint64_t last = CX_MIN(low->last, high->last);
        if (last == UINT64_MAX)
            return false;
        low += low->last == last;
        high += high->last == last;
    }
    return true;
}

static uint32_t find_descent(const cx_step_table *table)
{
    for (uint32_t rank = 0; rank + 1 < table->size; rank++)
        if (descends(table, rank))
            return rank;
    return CX_NO_STATE;
}

static uint32_t list_events(const cx_step_table *table, uint64_t lasts[CX_TABLE_MAX_EVENTS])
{
    uint32_t count = 1;
    lasts[0] = UINT64_MAX;
    for (size_t k = 0; k < cx_step_table_pieces(table); k++) {
        uint64_t last = table->pieces[k].last;
        uint32_t at = cx_words_find(lasts, count, last);
        if (lasts[at] == last)
            continue;
        if (count == CX_TABLE_MAX_EVENTS)
            return 0;
        memmove(lasts + at + 1, lasts + at, (count++ - at) * sizeof *lasts);
        lasts[at] = last;
    }
    return count;
}

/* Everything that is read off the finished pieces. */
static void describe(cx_step_table *table)
{
    set_guides(table);
    table->descent = find_descent(table);
    table->events = list_events(table, table->event_last);
}

static int by_target(const void *left, const void *right)
{
    const entry *a = left, *b = right;
    return (a->target > b->target) - (a->target < b->target);
}

static void cut_rows(const cx_chain *chain, const cx_order *order, entry *entries,
                     cx_step_table *table)
{
    for (uint32_t rank = 0; rank < chain->size; rank++) {
        uint32_t state = cx_order_state(order, rank), count = 0, first = table->row_start[rank];
        for (size_t k = chain->row_start[state]; k < chain->row_start[state + 1]; k++)
            entries[count++] = (entry){cx_order_rank(order, chain->column[k]), chain->value[k]};
        if (order->rank)
            qsort(entries, count, sizeof *entries, by_target);
        table->row_start[rank + 1] = first + cut_row(entries, count, table->pieces + first);
    }
}

cx_status cx_step_table_of_chain(const cx_chain *chain, const cx_order *order, cx_step_table **out,
                                 cx_error *err)
{
    cx_step_table *table = NULL;
    entry *entries = cx_alloc(chain->size, sizeof *entries, err);
    cx_status status = entries ? table_new(chain->size, cx_chain_entries(chain), order, &table, err)
                               : CX_NO_MEMORY;
    if (status == CX_OK) {
        cut_rows(chain, order, entries, table);
        status = cx_step_table_snap(table, err);
    }
    free(entries);
    if (status != CX_OK) {
        cx_step_table_free(table);
        return status;
    }
    drop_empty_pieces(table);
    table->lossy = cx_step_table_pieces(table) < cx_chain_entries(chain);
    describe(table);
    *out = table;
    return CX_OK;
}

/* A row of the rule, whose neighbouring events share a piece if they share a target. The target
 * of each of `events` is its number in the rule. Only counts if `row` is NULL. */
static uint32_t join_events(const cx_rule *rule, const cx_order *order, const cx_piece *events,
                            uint32_t count, uint32_t rank, cx_piece *row)
{
    uint32_t state = cx_order_state(order, rank), made = 0, before = CX_NO_STATE;
    for (uint32_t k = 0; k < count; k++) {
        uint32_t target = cx_order_rank(order, cx_rule_map(rule, events[k].target)[state]);
        made += target != before;
        before = target;
        if (row)
            row[made - 1] = (cx_piece){.last = events[k].last, .target = target};
    }
    return made;
}

static cx_status join_rows(const cx_rule *rule, const cx_order *order, const cx_piece *events,
                           uint32_t count, cx_step_table **out, cx_error *err)
{
    size_t pieces = 0;
    for (uint32_t rank = 0; rank < rule->size; rank++)
        pieces += join_events(rule, order, events, count, rank, NULL);
    CX_TRY(table_new(rule->size, pieces, order, out, err));
    cx_step_table *table = *out;
    for (uint32_t rank = 0, next = 0; rank < rule->size; rank++) {
        next += join_events(rule, order, events, count, rank, table->pieces + next);
        table->row_start[rank + 1] = next;
    }
    table->lossy = count < rule->events;
    describe(table);
    return CX_OK;
}

cx_status cx_step_table_of_rule(const cx_rule *rule, const cx_order *order, cx_step_table **out,
                                cx_error *err)
{
    entry *entries = cx_alloc(rule->events, sizeof *entries, err);
    cx_piece *events = cx_alloc(rule->events, sizeof *events, err);
    cx_status status = CX_NO_MEMORY;
    if (entries && events) {
        for (uint32_t k = 0; k < rule->events; k++)
            entries[k] = (entry){k, rule->probability[k]};
        status = join_rows(rule, order, events, cut_row(entries, rule->events, events), out, err);
    }
    free(entries);
    free(events);
    return status;
}

static int by_word(const void *left, const void *right)
{
    uint64_t a = *(const uint64_t *)left, b = *(const uint64_t *)right;
    return (a > b) - (a < b);
}

size_t cx_words_sort_unique(uint64_t *words, size_t count)
{
    qsort(words, count, sizeof *words, by_word);
    size_t kept = 0;
    for (size_t k = 0; k < count; k++)
        if (kept == 0 || words[k] != words[kept - 1])
            words[kept++] = words[k];
    return kept;
}
