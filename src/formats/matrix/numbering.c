/* From the numbers that a list gives its states to numbers from 0. */
#include "formats/matrix/pairs.h"

#include "core/memory.h"

#include <inttypes.h>
#include <stdlib.h>

/* The numbers in use, as a bit for each number up to the largest, with running counts. */
typedef struct number_set {
    uint64_t *bits;
    uint32_t *before; /* for each word of bits, how many are set in earlier ones */
    uint32_t least, largest, count;
} number_set;

static cx_status collect_numbers(const cx_entries *entries, number_set *set, cx_error *err)
{
    *set = (number_set){.least = UINT32_MAX};
    for (const cx_entry *e = entries->items; e < entries->items + entries->count; e++) {
        set->least = CX_MIN(set->least, CX_MIN(e->from, e->to));
        set->largest = CX_MAX(set->largest, CX_MAX(e->from, e->to));
    }
    size_t words = set->largest / 64 + 1;
    set->bits = cx_alloc(words, sizeof *set->bits, err);
    set->before = cx_alloc(words, sizeof *set->before, err);
    if (!set->bits || !set->before)
        return CX_NO_MEMORY;
    for (const cx_entry *e = entries->items; e < entries->items + entries->count; e++) {
        set->bits[e->from / 64] |= UINT64_C(1) << e->from % 64;
        set->bits[e->to / 64] |= UINT64_C(1) << e->to % 64;
    }
    for (size_t w = 0; w < words; w++) {
        if (set->bits[w]) {
            set->before[w] = set->count;
            set->count += (uint32_t)__builtin_popcountll(set->bits[w]);
        }
    }
    return CX_OK;
}

static uint32_t rank_of(const number_set *set, uint32_t number)
{
    uint64_t lower = set->bits[number / 64] & ((UINT64_C(1) << number % 64) - 1);
    return set->before[number / 64] + (uint32_t)__builtin_popcountll(lower);
}

/* Numbers the states in rising order, and keeps the file's numbers as their labels. */
static cx_status close_gaps(cx_entries *entries, const number_set *set, cx_error *err)
{
    CX_TRY(cx_entries_resize(entries, set->count, 0, err));
    entries->labels = cx_alloc(set->count, sizeof *entries->labels, err);
    if (!entries->labels)
        return CX_NO_MEMORY;
    for (cx_entry *e = entries->items; e < entries->items + entries->count; e++) {
        uint32_t *ends[] = {&e->from, &e->to};
        for (size_t k = 0; k < 2; k++) {
            char **label = &entries->labels[rank_of(set, *ends[k])];
            *label = *label ? *label : cx_format(err, "%u", *ends[k]);
            if (!*label)
                return CX_NO_MEMORY;
            *ends[k] = rank_of(set, *ends[k]);
        }
    }
    cx_note(err, "%s: the %u numbers in use, from %u to %u, are kept as labels", entries->path,
            set->count, set->least, set->largest);
    return CX_OK;
}

static cx_status shift_to_zero(cx_entries *entries, uint32_t base, uint64_t size, long line,
                               cx_error *err)
{
    CX_TRY(cx_entries_resize(entries, size, line, err));
    entries->base = base;
    for (cx_entry *e = entries->items; e < entries->items + entries->count; e++) {
        e->from -= base;
        e->to -= base;
        if (CX_MAX(e->from, e->to) >= size)
            return cx_fail_at(err, entries->path, e->line,
                              "node %u is out of range: line %ld declares %" PRIu64 " nodes",
                              CX_MAX(e->from, e->to) + base, line, size);
    }
    return CX_OK;
}

cx_status cx_pairs_renumber(cx_entries *entries, uint64_t stated, bool binding, long line,
                            cx_error *err)
{
    number_set set;
    cx_status status = collect_numbers(entries, &set, err);
    uint32_t base = set.least > 0;
    uint64_t span = (uint64_t)set.largest + 1 - base;
    /* A few numbers that a graph skips are isolated nodes; many mean that numbers are just names.
     */
    bool keeps_gaps =
        entries->for_graph &&
        (binding || stated >= span || (stated != set.count && 2 * (uint64_t)set.count > span));
    if (status == CX_OK && (keeps_gaps || span == set.count)) {
        uint64_t size = binding ? stated : CX_MAX(stated, span);
        status = shift_to_zero(entries, base, size, line, err);
        if (status == CX_OK && size > set.count && !binding)
            cx_note(err,
                    "%s: nodes run from %u to %" PRIu64 ", and %" PRIu64 " of them have no edge",
                    entries->path, base, size - 1 + base, size - set.count);
    } else if (status == CX_OK) {
        status = close_gaps(entries, &set, err);
    }
    free(set.bits);
    free(set.before);
    return status;
}
