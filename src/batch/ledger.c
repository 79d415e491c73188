#include "batch/ledger.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

enum { STRETCHES_PER_POINT = 8, CUTS_PER_DOUBLING = 4 };

/* A new tally for less work than this would show in the running time. */
static const double SHORTEST_STRETCH_NS = 2e7;

void cx_ledger_free(cx_ledger *ledger)
{
    for (size_t i = 0; i < ledger->count; i++)
        cx_tally_free(ledger->stretches[i].tally);
    free(ledger->stretches);
    cx_ranges_free(&ledger->done);
    *ledger = (cx_ledger){0};
}

/* Cuts lie on block boundaries, a fixed share of the way from the point's first replica apart. */
static uint64_t cut_after(const cx_point *point, uint64_t replica)
{
    uint64_t block = point->sampler->block_size;
    double block_cost = point->sampler->sample_cost * (double)block;
    uint64_t base = point->first / block, blocks = replica / block - base, step = 1;
    while (step * 2 * CUTS_PER_DOUBLING <= blocks ||
           (block_cost > 0 && (double)step * block_cost < SHORTEST_STRETCH_NS))
        step *= 2;
    return CX_MIN((base + (blocks / step + 1) * step) * block, CX_MAX_SAMPLES);
}

static size_t point_at(const cx_ledger *ledger, size_t at)
{
    return cx_position_point(ledger->stretches[at].held.first);
}

static bool has_next(const cx_ledger *ledger, size_t at)
{
    return at + 1 < ledger->count && point_at(ledger, at + 1) == point_at(ledger, at);
}

static cx_status join_next(cx_ledger *ledger, size_t at, cx_error *err)
{
    cx_stretch *stretch = &ledger->stretches[at], *next = stretch + 1;
    CX_TRY(cx_tally_merge(stretch->tally, next->tally, err));
    stretch->held.end = CX_MAX(stretch->held.end, next->held.end);
    stretch->cut = CX_MAX(stretch->cut, next->cut);
    stretch->seconds += next->seconds;
    cx_tally_free(next->tally);
    memmove(next, next + 1, (--ledger->count - at - 1) * sizeof *next);
    return CX_OK;
}

static cx_status compact(cx_ledger *ledger, uint64_t whole, cx_error *err)
{
    for (size_t at = 0, of_point = 1; at < ledger->count;) {
        const cx_stretch *stretch = &ledger->stretches[at];
        if (!has_next(ledger, at)) {
            at++;
            of_point = 1;
        } else if (stretch[1].held.first < stretch->cut || stretch[1].cut <= whole ||
                   of_point == STRETCHES_PER_POINT) {
            CX_TRY(join_next(ledger, at, err));
        } else {
            at++;
            of_point++;
        }
    }
    return CX_OK;
}

/* The number of stretches that start at or before `position`. */
static size_t count_up_to(const cx_ledger *ledger, uint64_t position)
{
    size_t at = ledger->count;
    while (at > 0 && ledger->stretches[at - 1].held.first > position)
        at--;
    return at;
}

/* Takes the stretch's tally, also on failure. */
static cx_status insert(cx_ledger *ledger, cx_stretch stretch, cx_error *err)
{
    if (cx_reserve(&ledger->stretches, &ledger->capacity, ledger->count + 1, sizeof stretch, err)) {
        cx_tally_free(stretch.tally);
        return CX_NO_MEMORY;
    }
    size_t at = count_up_to(ledger, stretch.held.first);
    memmove(ledger->stretches + at + 1, ledger->stretches + at,
            (ledger->count++ - at) * sizeof stretch);
    ledger->stretches[at] = stretch;
    return CX_OK;
}

cx_status cx_ledger_add(cx_ledger *ledger, const cx_job *job, size_t index, const cx_rows *rows,
                        double seconds, uint64_t whole, cx_error *err)
{
    const cx_point *point = &job->points[index];
    uint64_t first = cx_position(index, rows->first);
    size_t at = count_up_to(ledger, first);
    if (at == 0 || ledger->stretches[at - 1].cut <= first) {
        cx_stretch fresh = {{first, first},
                            .cut = cx_position(index, cut_after(point, rows->first))};
        CX_TRY(cx_point_new_tally(point, &fresh.tally, err));
        CX_TRY(insert(ledger, fresh, err));
        CX_TRY(compact(ledger, whole, err));
        at = count_up_to(ledger, first);
    }
    cx_stretch *stretch = &ledger->stretches[at - 1];
    CX_TRY(cx_tally_add(stretch->tally, rows, err));
    stretch->held.end = CX_MAX(stretch->held.end, first + rows->count);
    stretch->seconds += seconds;
    return cx_ranges_add(&ledger->done, (cx_range){first, first + rows->count}, err);
}

cx_status cx_tally_duplicate(const cx_tally *tally, cx_tally **out, cx_error *err)
{
    cx_bytes saved = {0};
    cx_tally_save(tally, &saved);
    cx_reader reader = {.data = saved.data, .left = saved.size};
    cx_status status = saved.failed ? cx_fail(err, CX_NO_MEMORY, "out of memory")
                                    : cx_tally_load(&reader, out, err);
    free(saved.data);
    return status;
}

cx_status cx_ledger_add_tally(cx_ledger *ledger, cx_range range, const cx_tally *tally,
                              double seconds, cx_error *err)
{
    cx_stretch stretch = {range, range.end, seconds, NULL};
    CX_TRY(cx_tally_duplicate(tally, &stretch.tally, err));
    CX_TRY(insert(ledger, stretch, err));
    return cx_ranges_add(&ledger->done, range, err);
}

cx_status cx_ledger_take(cx_ledger *ledger, cx_ledger *from, uint64_t whole, cx_error *err)
{
    cx_status status = cx_ranges_unite(&ledger->done, &from->done, err);
    for (size_t i = 0; status == CX_OK && i < from->count; i++) {
        status = insert(ledger, from->stretches[i], err);
        from->stretches[i].tally = NULL;
    }
    cx_ledger_free(from);
    return status == CX_OK ? compact(ledger, whole, err) : status;
}

cx_status cx_ledger_prefix(cx_ledger *ledger, uint64_t first, const cx_stretch **out, cx_error *err)
{
    *out = NULL;
    uint64_t gap = cx_ranges_gap(&ledger->done, first);
    size_t at = count_up_to(ledger, first);
    if (gap == first || at-- == 0 || ledger->stretches[at].held.end > gap)
        return CX_OK;
    cx_stretch *prefix = &ledger->stretches[at];
    while (has_next(ledger, at) && prefix[1].held.end <= gap)
        CX_TRY(join_next(ledger, at, err));
    /* Closed, so that no later replica can join it and break it. */
    prefix->cut = prefix->held.end;
    *out = prefix;
    return CX_OK;
}

void cx_ledger_save(const cx_ledger *ledger, cx_bytes *out)
{
    cx_ranges_save(&ledger->done, out);
    cx_bytes_put_u64(out, ledger->count);
    for (size_t i = 0; i < ledger->count; i++) {
        cx_bytes_put(out, &ledger->stretches[i], offsetof(cx_stretch, tally));
        cx_tally_save(ledger->stretches[i].tally, out);
    }
}

cx_status cx_ledger_absorb(cx_ledger *ledger, cx_reader *saved, uint64_t whole, cx_error *err)
{
    CX_TRY(cx_ranges_absorb(&ledger->done, saved, err));
    for (uint64_t left = cx_reader_get_u64(saved); left > 0; left--) {
        cx_stretch stretch = {0};
        cx_reader_get(saved, &stretch, offsetof(cx_stretch, tally));
        CX_TRY(cx_tally_load(saved, &stretch.tally, err));
        CX_TRY(insert(ledger, stretch, err));
    }
    return compact(ledger, whole, err);
}
