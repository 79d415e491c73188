/* Steps on a list of ranks. Paths move on their own for a burst of steps, so that threads share
 * them without waiting for each other; then those that have met are merged. */
#include "core/memory.h"
#include "models/explicit/sweep.h"

#include <omp.h>
#include <string.h>

/* Rough nanoseconds: a step with no paths; one path's step in a table within the cache, and in a
 * larger one. */
#define STEP_COST 3.0
#define PATH_COST 2.5
#define FAR_PATH_COST 6.0

enum {
    CACHED_PIECES = 1 << 17,
    LOOK_AHEAD = 24,
    THREAD_WORK = 1 << 12, /* path steps that make a thread worth waking */
    THREAD_PATHS = 8,
    MOST_THREADS = 256,
    SHORTEST_WORK = 16, /* path steps between merges */
    LONGEST_BURST = 1 << 16
};

/* Moves each state by a word of its own. The offset is a hash of the replica, the step and the
 * state, and is added to a word that is uniform, so each state keeps its probabilities. */
static void scatter(const cx_step_table *table, uint32_t *ranks, size_t count, uint64_t word,
                    const cx_noise *noise)
{
    uint64_t salt = cx_mix(noise->pcg.increment + cx_mix(noise->time));
    for (size_t k = 0; k < count; k++)
        ranks[k] = cx_step_table_next(table, ranks[k], word + cx_mix(salt + cx_mix(ranks[k])));
}

/* In a table beyond the cache each look-up misses twice, so both are asked for ahead of time. */
static void step_ahead(const cx_step_table *table, uint32_t *ranks, size_t count, uint64_t word)
{
    for (size_t k = 0; k < count; k++) {
        size_t later = k + LOOK_AHEAD < count ? k + LOOK_AHEAD : k + LOOK_AHEAD - count;
        const cx_piece *row = table->pieces + table->row_start[ranks[later]];
        __builtin_prefetch(row);
        __builtin_prefetch(row + CX_SHORT_ROW - 1);
        ranks[k] = cx_step_table_next(table, ranks[k], word);
        __builtin_prefetch(table->row_start + ranks[k]);
    }
}

static bool is_cached(const cx_step_table *table)
{
    return cx_step_table_pieces(table) <= CACHED_PIECES;
}

static void move_tile(const cx_dynamics *dynamics, uint32_t *ranks, size_t count, cx_noise *noise,
                      uint64_t steps)
{
    const cx_step_table *table = dynamics->table;
    cx_noise own = *noise;
    for (uint64_t step = 0; step < steps; step++) {
        uint64_t word = cx_noise_next(&own);
        if (dynamics->scatters && (word & 1))
            scatter(table, ranks, count, word, &own);
        else if (count > LOOK_AHEAD && !is_cached(table))
            step_ahead(table, ranks, count, word);
        else
            for (size_t k = 0; k < count; k++)
                ranks[k] = cx_step_table_next(table, ranks[k], word);
    }
    *noise = own;
}

/* Returns the noise as it is after the steps. */
static cx_noise move(const cx_dynamics *dynamics, uint32_t *ranks, size_t count, cx_noise noise,
                     uint64_t steps)
{
    cx_tile_kernel *kernel =
        dynamics->idle ? CX_KERNEL_PICK(cx_move_idle, dynamics->isa) : move_tile;
    cx_noise after = noise;
    for (size_t first = 0; first < count; first += CX_SWEEP_TILE) {
        after = noise;
        kernel(dynamics, ranks + first, CX_MIN(CX_SWEEP_TILE, count - first), &after, steps);
    }
    return after;
}

/* Threads race for a rank; whichever wins, one path is kept there. */
static void claim(uint32_t *owner, const uint32_t *ranks, size_t first, size_t end)
{
    for (size_t k = first; k < end; k++)
        __atomic_store_n(&owner[ranks[k]], (uint32_t)k, __ATOMIC_RELAXED);
}

/* Packs the paths that own their rank at the start of their stretch, and counts them. */
static size_t keep_owners(const uint32_t *owner, uint32_t *ranks, size_t first, size_t end)
{
    /* Two loops, so that no store's address waits on a miss of the cache. */
    for (size_t k = first; k < end; k++)
        ranks[k] |= owner[ranks[k]] == k ? 0 : CX_NO_STATE;
    size_t kept = first;
    for (size_t k = first; k < end; k++) {
        uint32_t rank = ranks[k];
        ranks[kept] = rank;
        kept += rank != CX_NO_STATE;
    }
    return kept - first;
}

static size_t burst_alone(cx_follower *follower, size_t count, cx_noise *noise, uint64_t steps)
{
    *noise = move(&follower->dynamics, follower->now, count, *noise, steps);
    claim(follower->owner, follower->now, 0, count);
    return keep_owners(follower->owner, follower->now, 0, count);
}

static size_t burst_shared(cx_follower *follower, size_t count, cx_noise *noise, uint64_t steps,
                           int threads)
{
    uint32_t *now = follower->now, *next = follower->next;
    size_t kept[MOST_THREADS], total = 0;
    const cx_noise before = *noise;
#pragma omp parallel num_threads(threads) reduction(+ : total)
    {
        size_t team = (size_t)omp_get_num_threads(), me = (size_t)omp_get_thread_num();
        size_t first = count * me / team, end = count * (me + 1) / team;
        /* A private tile keeps threads that have few paths off each other's cache lines. */
        for (size_t at = first; at < end; at += CX_SWEEP_TILE) {
            uint32_t tile[CX_SWEEP_TILE];
            size_t length = CX_MIN(CX_SWEEP_TILE, end - at);
            memcpy(tile, now + at, length * sizeof *tile);
            cx_noise after = move(&follower->dynamics, tile, length, before, steps);
            memcpy(now + at, tile, length * sizeof *tile);
            if (at == 0)
                *noise = after;
        }
        claim(follower->owner, now, first, end);
#pragma omp barrier
        total = kept[me] = keep_owners(follower->owner, now, first, end);
#pragma omp barrier
        size_t place = 0;
        for (size_t other = 0; other < me; other++)
            place += kept[other];
        memcpy(next + place, now + first, kept[me] * sizeof *next);
    }
    follower->now = next;
    follower->next = now;
    return total;
}

static int threads_for(size_t count, uint64_t steps, int threads)
{
    size_t useful = CX_MIN(count / THREAD_PATHS, count * steps / THREAD_WORK);
    return (int)CX_MIN(CX_MIN(useful, (size_t)threads), MOST_THREADS);
}

size_t cx_sweep_ranks(cx_follower *follower, size_t count, cx_noise *noise, uint64_t steps,
                      int threads)
{
    const cx_dynamics *dynamics = &follower->dynamics;
    double path_cost = is_cached(dynamics->table) ? PATH_COST : FAR_PATH_COST;
    if (dynamics->idle)
        path_cost *= 1 - dynamics->idleness + 1.0 / 32;
    for (uint64_t burst = 1; steps > 0;) {
        burst = count == 1 ? steps : CX_MIN(CX_MAX(burst, SHORTEST_WORK / count), steps);
        int team = threads_for(count, burst, threads);
        size_t left = team > 1 ? burst_shared(follower, count, noise, burst, team)
                               : burst_alone(follower, count, noise, burst);
        follower->spent += (double)burst * (STEP_COST + path_cost * (double)count) + (double)count;
        steps -= burst;
        /* Aims to merge about an eighth of the paths each time. */
        if (left >= count - count / 8)
            burst = CX_MIN(burst + burst / 2 + 1, LONGEST_BURST);
        else if (left < count - count / 4)
            burst = (burst + 1) / 2;
        count = left;
    }
    return count;
}
