#include "batch/ranges.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

void cx_ranges_free(cx_ranges *set)
{
    free(set->items);
    *set = (cx_ranges){0};
}

/* The index of the first range that ends at or after `position`. */
static size_t first_reaching(const cx_ranges *set, uint64_t position)
{
    size_t low = 0, high = set->count;
    while (low < high) {
        size_t middle = low + (high - low) / 2;
        if (set->items[middle].end < position)
            low = middle + 1;
        else
            high = middle;
    }
    return low;
}

cx_status cx_ranges_add(cx_ranges *set, cx_range range, cx_error *err)
{
    if (range.first >= range.end)
        return CX_OK;
    CX_TRY(cx_reserve(&set->items, &set->capacity, set->count + 1, sizeof *set->items, err));
    size_t at = first_reaching(set, range.first), past = at;
    for (; past < set->count && set->items[past].first <= range.end; past++) {
        range.first = CX_MIN(range.first, set->items[past].first);
        range.end = CX_MAX(range.end, set->items[past].end);
    }
    memmove(set->items + at + 1, set->items + past, (set->count - past) * sizeof *set->items);
    set->items[at] = range;
    set->count = set->count + 1 - (past - at);
    return CX_OK;
}

bool cx_ranges_probe(const cx_ranges *set, uint64_t position, uint64_t *until)
{
    size_t at = first_reaching(set, position + 1);
    if (at == set->count)
        return false;
    bool inside = set->items[at].first <= position;
    *until = CX_MIN(*until, inside ? set->items[at].end : set->items[at].first);
    return inside;
}

uint64_t cx_ranges_gap(const cx_ranges *set, uint64_t from)
{
    uint64_t until = CX_NO_POSITION;
    return cx_ranges_probe(set, from, &until) ? until : from;
}

uint64_t cx_ranges_within(const cx_ranges *set, cx_range range)
{
    uint64_t total = 0;
    for (size_t i = first_reaching(set, range.first);
         i < set->count && set->items[i].first < range.end; i++)
        total += CX_MIN(set->items[i].end, range.end) - CX_MAX(set->items[i].first, range.first);
    return total;
}

cx_status cx_ranges_unite(cx_ranges *set, const cx_ranges *other, cx_error *err)
{
    cx_ranges both = {0};
    cx_status status = CX_OK;
    for (size_t i = 0, j = 0; status == CX_OK && (i < set->count || j < other->count);) {
        bool own =
            j == other->count || (i < set->count && set->items[i].first < other->items[j].first);
        status = cx_ranges_add(&both, own ? set->items[i++] : other->items[j++], err);
    }
    cx_ranges_free(status == CX_OK ? set : &both);
    if (status == CX_OK)
        *set = both;
    return status;
}

void cx_ranges_save(const cx_ranges *set, cx_bytes *out)
{
    cx_bytes_put_u64(out, set->count);
    cx_bytes_put(out, set->items, set->count * sizeof *set->items);
}

cx_status cx_ranges_absorb(cx_ranges *set, cx_reader *saved, cx_error *err)
{
    cx_ranges other = {.count = cx_reader_get_u64(saved)};
    if (saved->failed || other.count > saved->left / sizeof *other.items)
        return cx_fail(err, CX_FAILED, "a saved set of replicas is cut short");
    other.items = cx_alloc(other.count, sizeof *other.items, err);
    if (!other.items)
        return CX_NO_MEMORY;
    cx_reader_get(saved, other.items, other.count * sizeof *other.items);
    cx_status status = cx_ranges_unite(set, &other, err);
    cx_ranges_free(&other);
    return status;
}
