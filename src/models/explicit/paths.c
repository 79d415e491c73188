#include "models/explicit/paths.h"

#include "core/memory.h"
#include "models/explicit/sweep.h"

#include <stdlib.h>
#include <string.h>

cx_status cx_follower_open(cx_follower *follower, const cx_dynamics *dynamics, cx_error *err)
{
    size_t room = cx_follower_room(dynamics->table);
    *follower = (cx_follower){
        .dynamics = *dynamics,
        .now = cx_alloc(room, sizeof(uint32_t), err),
        .next = cx_alloc(room, sizeof(uint32_t), err),
        .owner = cx_alloc(room, sizeof(uint32_t), err),
    };
    return follower->now && follower->next && follower->owner ? CX_OK : CX_NO_MEMORY;
}

void cx_follower_close(cx_follower *follower)
{
    free(follower->now);
    free(follower->next);
    free(follower->owner);
}

static cx_status store(cx_paths *paths, const uint32_t *items, size_t count, bool spans,
                       cx_error *err)
{
    CX_TRY(cx_reserve(&paths->items, &paths->capacity, count, sizeof *items, err));
    memcpy(paths->items, items, count * sizeof *items);
    paths->count = count;
    paths->spans = spans;
    return CX_OK;
}

cx_status cx_paths_span(cx_paths *paths, const cx_step_table *table, cx_pair ends, cx_error *err)
{
    if (!table->skipped)
        return store(paths, (const uint32_t[]){ends.low, ends.high}, 2, true, err);
    paths->count = 0;
    paths->spans = true;
    for (uint32_t rank = ends.low; rank <= ends.high; rank++) {
        if (table->skipped[rank])
            continue;
        if (rank == ends.low || table->skipped[rank - 1]) {
            CX_TRY(cx_reserve(&paths->items, &paths->capacity, paths->count + 2, sizeof rank, err));
            paths->items[paths->count] = rank;
            paths->count += 2;
        }
        paths->items[paths->count - 1] = rank;
    }
    return CX_OK;
}

cx_status cx_paths_list(cx_paths *paths, const uint32_t *ranks, size_t count, cx_error *err)
{
    return store(paths, ranks, count, false, err);
}

static size_t list_ranks(cx_follower *follower, size_t count)
{
    uint32_t *spans = follower->now, *ranks = follower->next;
    size_t made = 0;
    for (size_t k = 0; k < count; k += 2)
        for (uint32_t rank = spans[k]; rank <= spans[k + 1]; rank++)
            ranks[made++] = rank;
    follower->now = ranks;
    follower->next = spans;
    return made;
}

cx_status cx_paths_follow(cx_follower *follower, cx_paths *paths, cx_noise *noise, uint64_t steps,
                          int threads, cx_error *err)
{
    size_t count = paths->count;
    bool spans = paths->spans;
    memcpy(follower->now, paths->items, count * sizeof *paths->items);
    if (spans && follower->dynamics.bands)
        count = cx_sweep_spans(follower, count, noise, &steps);
    if (steps > 0) {
        count = spans ? list_ranks(follower, count) : count;
        count = cx_sweep_ranks(follower, count, noise, steps, threads);
        spans = false;
    }
    return store(paths, follower->now, count, spans, err);
}

cx_pair cx_paths_hull(const cx_paths *paths)
{
    cx_pair hull = {UINT32_MAX, 0};
    for (size_t k = 0; k < paths->count; k++) {
        hull.low = CX_MIN(hull.low, paths->items[k]);
        hull.high = CX_MAX(hull.high, paths->items[k]);
    }
    return hull;
}

void cx_paths_save(const cx_paths *paths, cx_bytes *out)
{
    cx_bytes_put_u64(out, paths->count);
    cx_bytes_put_u64(out, paths->spans);
    cx_bytes_put(out, paths->items, paths->count * sizeof *paths->items);
}

static bool is_sound(const cx_paths *paths, uint32_t size)
{
    for (size_t k = 0; k < paths->count; k++)
        if (paths->items[k] >= size ||
            (paths->spans && k > 0 && paths->items[k] < paths->items[k - 1] + (k % 2 ? 0 : 2)))
            return false;
    return paths->spans ? paths->count % 2 == 0 : paths->count <= size;
}

cx_status cx_paths_restore(cx_paths *paths, uint32_t size, cx_reader *in, cx_error *err)
{
    uint64_t count = cx_reader_get_u64(in);
    paths->spans = cx_reader_get_u64(in) != 0;
    paths->count = 0;
    if (count <= in->left / sizeof *paths->items) {
        CX_TRY(cx_reserve(&paths->items, &paths->capacity, count, sizeof *paths->items, err));
        cx_reader_get(in, paths->items, count * sizeof *paths->items);
        paths->count = count;
        if (!in->failed && is_sound(paths, size))
            return CX_OK;
    }
    return cx_fail(err, CX_BAD_INPUT, "a saved set of paths is damaged");
}
