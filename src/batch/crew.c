#include "batch/crew.h"

#include "batch/interrupt.h"
#include "batch/row_record.h"
#include "core/memory.h"

#include <omp.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

/* A run whose rows fit FIRST_FULL writes them only once, to the result. A longer one writes them
 * out in smaller pieces, which leaves the workers room to go on meanwhile, up to MOST in all. */
enum { FIRST_FULL_BYTES = 32 << 20, FULL_BYTES = 8 << 20, MOST_BYTES = 36 << 20 };
enum { MEAN_OVER_BLOCKS = 32 };

/* A checkpoint saves draws that are older than the first, and waits for them at most the second. */
static const double LONG_DRAW_SECONDS = 0.05, SNAPSHOT_PATIENCE_SECONDS = 0.25;

typedef struct worker {
    _Alignas(64) cx_crew *crew;
    cx_drawer drawer;
    _Atomic uint64_t window;
    /* The worker changes these under the crew's lock. */
    uint64_t position; /* of its block, or CX_NO_POSITION */
    double began;
    unsigned snapshots; /* the requests that it has answered */
    cx_record *snapshot;
    /* Tallying is slow, so it has a lock of its own. */
    pthread_mutex_t ledger_lock;
    cx_ledger ledger;
} worker;

struct cx_crew {
    const cx_paused *paused;
    worker *workers;
    pthread_t foreman;
    atomic_bool stopping;
    atomic_uint snapshots; /* requests */
    _Atomic uint64_t whole;
    pthread_mutex_t lock; /* of all below */
    pthread_cond_t to_workers, to_main;
    cx_tasks queue;
    cx_records rows;
    size_t full_bytes, taken_bytes; /* the latter are being written out */
    cx_crew_state state;
    cx_error failure;
};

static bool owes_snapshot(const worker *self)
{
    return self->snapshots != self->crew->snapshots && self->position != CX_NO_POSITION &&
           cx_clock() - self->began > LONG_DRAW_SECONDS;
}

static bool should_pause(void *context, uint64_t window)
{
    worker *self = context;
    atomic_store_explicit(&self->window, window, memory_order_relaxed);
    return self->crew->stopping || owes_snapshot(self);
}

static cx_status take_snapshot(worker *self, cx_error *err)
{
    cx_crew *crew = self->crew;
    cx_record *record = cx_drawer_save(&self->drawer, err);
    if (!record)
        return CX_NO_MEMORY;
    pthread_mutex_lock(&crew->lock);
    free(self->snapshot);
    self->snapshot = record;
    self->snapshots = crew->snapshots;
    pthread_cond_signal(&crew->to_main);
    pthread_mutex_unlock(&crew->lock);
    return CX_OK;
}

static cx_status keep_rows(worker *self, size_t point, cx_error *err)
{
    cx_crew *crew = self->crew;
    cx_record *record = cx_record_of_rows(self->drawer.job, point, &self->drawer.rows, err);
    pthread_mutex_lock(&crew->lock);
    cx_status status = cx_records_add(&crew->rows, record, err);
    if (crew->rows.bytes >= crew->full_bytes)
        pthread_cond_signal(&crew->to_main);
    pthread_mutex_unlock(&crew->lock);
    return status;
}

/* Rows go in before the tally, so a checkpoint that has a block's tally has its rows too. */
static cx_status do_task(worker *self, cx_task task, cx_error *err)
{
    cx_drawer *drawer = &self->drawer;
    CX_TRY(cx_drawer_begin(drawer, task.range, self->crew->paused, err));
    cx_status status;
    while ((status = cx_drawer_draw(drawer, err)) == CX_STOPPED) {
        CX_TRY(take_snapshot(self, err));
        if (self->crew->stopping)
            break;
    }
    size_t point = cx_position_point(task.range.first);
    if (status == CX_OK && task.store)
        status = keep_rows(self, point, err);
    if (status == CX_OK && task.tally) {
        pthread_mutex_lock(&self->ledger_lock);
        status = cx_ledger_add(&self->ledger, drawer->job, point, &drawer->rows, drawer->seconds,
                               self->crew->whole, err);
        pthread_mutex_unlock(&self->ledger_lock);
    }
    return status;
}

static void count_block(cx_crew_state *state, cx_range range, double seconds)
{
    state->drawn += range.end - range.first;
    size_t point = cx_position_point(range.first);
    if (point < state->point)
        return;
    state->point_blocks = point == state->point ? state->point_blocks + 1 : 1;
    state->point = point;
    state->block_seconds +=
        (seconds - state->block_seconds) / (double)CX_MIN(state->point_blocks, MEAN_OVER_BLOCKS);
}

static void record_failure(cx_crew *crew, cx_status status, const cx_error *err)
{
    if (!crew->state.failed)
        cx_error_set(&crew->failure, status, "%s", err->message);
    crew->state.failed = true;
}

/* Called, and returns, with the crew's lock held. */
static void do_next_task(worker *self, cx_error *err)
{
    cx_crew *crew = self->crew;
    cx_task task = cx_tasks_pop(&crew->queue, 1);
    self->position = task.range.first;
    self->began = cx_clock();
    self->snapshots = crew->snapshots;
    crew->state.busy++;
    pthread_mutex_unlock(&crew->lock);
    cx_status status = do_task(self, task, err);
    pthread_mutex_lock(&crew->lock);
    if (status == CX_OK) {
        count_block(&crew->state, task.range, cx_clock() - self->began);
        free(self->snapshot);
        self->snapshot = NULL;
    } else if (status != CX_STOPPED) {
        cx_sweep_locate(&self->drawer.job->sweep, cx_position_point(task.range.first), err);
        record_failure(crew, status, err);
    }
    self->position = CX_NO_POSITION;
    atomic_store_explicit(&self->window, 0, memory_order_relaxed);
    crew->state.busy--;
    if (crew->queue.blocks == 0 || crew->state.failed || self->snapshots != crew->snapshots)
        pthread_cond_signal(&crew->to_main);
}

static void work(worker *self)
{
    cx_crew *crew = self->crew;
    cx_error err = {0};
    pthread_mutex_lock(&crew->lock);
    while (!crew->stopping && !crew->state.failed) {
        if (crew->queue.blocks > 0 && crew->rows.bytes + crew->taken_bytes < MOST_BYTES)
            do_next_task(self, &err);
        else
            pthread_cond_wait(&crew->to_workers, &crew->lock);
    }
    pthread_mutex_unlock(&crew->lock);
    cx_drawer_free(&self->drawer);
}

/* A lone worker stays outside any parallel region, since OpenMP keeps no threads between nested
 * regions. */
static void *lead_workers(void *context)
{
    cx_crew *crew = context;
    if (crew->state.workers == 1) {
        work(crew->workers);
        return NULL;
    }
    omp_set_max_active_levels(2);
#pragma omp parallel num_threads(crew->state.workers)
    work(&crew->workers[omp_get_thread_num()]);
    return NULL;
}

cx_status cx_crew_start(const cx_job *job, const cx_paused *paused, int workers, int threads_each,
                        cx_crew **out, cx_error *err)
{
    cx_crew *crew = cx_alloc(1, sizeof *crew, err);
    if (crew)
        crew->workers = cx_alloc_aligned((size_t)workers, sizeof(worker), err);
    if (!crew || !crew->workers) {
        free(crew);
        return CX_NO_MEMORY;
    }
    crew->state.workers = workers;
    crew->paused = paused;
    crew->queue.job = job;
    crew->full_bytes = FIRST_FULL_BYTES;
    pthread_mutex_init(&crew->lock, NULL);
    pthread_cond_init(&crew->to_workers, NULL);
    pthread_cond_init(&crew->to_main, NULL);
    for (int i = 0; i < workers; i++) {
        worker *one = &crew->workers[i];
        one->crew = crew;
        one->position = CX_NO_POSITION;
        one->drawer.job = job;
        one->drawer.workers = workers;
        one->drawer.request =
            (cx_request){.threads = threads_each, .poll = should_pause, .context = one};
        pthread_mutex_init(&one->ledger_lock, NULL);
    }
    int cause = pthread_create(&crew->foreman, NULL, lead_workers, crew);
    if (cause != 0) {
        cx_crew_free(crew);
        return cx_fail(err, CX_FAILED, "cannot start a thread: %s", strerror(cause));
    }
    *out = crew;
    return CX_OK;
}

void cx_crew_give(cx_crew *crew, cx_tasks *from, uint64_t blocks)
{
    if (blocks == 0)
        return;
    cx_error err = {0};
    pthread_mutex_lock(&crew->lock);
    if (cx_tasks_move(from, blocks, &crew->queue, &err) != CX_OK)
        record_failure(crew, CX_NO_MEMORY, &err);
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_broadcast(&crew->to_workers);
}

void cx_crew_settle(cx_crew *crew, uint64_t whole)
{
    crew->whole = whole;
}

static struct timespec seconds_from_now(double seconds)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    long long nanoseconds = time.tv_nsec + (long long)(seconds * 1e9);
    return (struct timespec){time.tv_sec + nanoseconds / 1000000000, nanoseconds % 1000000000};
}

static bool sleep_until(cx_crew *crew, const struct timespec *deadline)
{
    return pthread_cond_clockwait(&crew->to_main, &crew->lock, CLOCK_MONOTONIC, deadline) == 0;
}

static bool needs_attention(const cx_crew *crew, bool more)
{
    return crew->state.failed || crew->rows.bytes >= crew->full_bytes ||
           (crew->queue.blocks == 0 && crew->state.busy < (more ? crew->state.workers : 1));
}

cx_crew_state cx_crew_wait(cx_crew *crew, double seconds, bool more)
{
    struct timespec deadline = seconds_from_now(seconds);
    pthread_mutex_lock(&crew->lock);
    if (crew->taken_bytes > 0)
        pthread_cond_broadcast(&crew->to_workers);
    crew->taken_bytes = 0;
    while (!needs_attention(crew, more) && sleep_until(crew, &deadline))
        continue;
    cx_crew_state state = crew->state;
    state.queued = crew->queue.blocks;
    state.full = crew->rows.bytes >= crew->full_bytes;
    state.earliest = cx_tasks_front(&crew->queue);
    for (int i = 0; i < state.workers; i++) {
        uint64_t window = crew->workers[i].window;
        state.earliest = CX_MIN(state.earliest, crew->workers[i].position);
        state.window = CX_MAX(state.window, window);
    }
    pthread_mutex_unlock(&crew->lock);
    return state;
}

cx_status cx_crew_take_rows(cx_crew *crew, cx_records *rows, cx_error *err)
{
    pthread_mutex_lock(&crew->lock);
    cx_records taken = crew->rows;
    crew->rows = (cx_records){0};
    crew->taken_bytes = taken.bytes;
    crew->full_bytes = FULL_BYTES;
    pthread_mutex_unlock(&crew->lock);
    return cx_records_take(rows, &taken, err);
}

static cx_status copy_snapshots(cx_crew *crew, cx_records *draws, cx_error *err)
{
    struct timespec deadline = seconds_from_now(SNAPSHOT_PATIENCE_SECONDS);
    cx_status status = CX_OK;
    pthread_mutex_lock(&crew->lock);
    crew->snapshots++;
    for (int i = 0; status == CX_OK && i < crew->state.workers; i++) {
        while (owes_snapshot(&crew->workers[i]) && sleep_until(crew, &deadline))
            continue;
        const cx_record *record = crew->workers[i].snapshot;
        if (record)
            status = cx_records_add(
                draws, cx_duplicate(record, 1, sizeof *record + record->size, err), err);
    }
    pthread_mutex_unlock(&crew->lock);
    return status;
}

cx_status cx_crew_collect(cx_crew *crew, cx_ledger *ledger, cx_records *rows, cx_records *draws,
                          cx_error *err)
{
    CX_TRY(copy_snapshots(crew, draws, err));
    for (int i = 0; i < crew->state.workers; i++) {
        worker *one = &crew->workers[i];
        pthread_mutex_lock(&one->ledger_lock);
        cx_ledger taken = one->ledger;
        one->ledger = (cx_ledger){0};
        pthread_mutex_unlock(&one->ledger_lock);
        CX_TRY(cx_ledger_take(ledger, &taken, crew->whole, err));
    }
    return cx_crew_take_rows(crew, rows, err);
}

cx_status cx_crew_stop(cx_crew *crew, cx_error *err)
{
    pthread_mutex_lock(&crew->lock);
    crew->stopping = true;
    pthread_mutex_unlock(&crew->lock);
    pthread_cond_broadcast(&crew->to_workers);
    pthread_join(crew->foreman, NULL);
    if (crew->state.failed)
        cx_error_set(err, crew->failure.status, "%s", crew->failure.message);
    return crew->failure.status;
}

void cx_crew_free(cx_crew *crew)
{
    if (!crew)
        return;
    for (int i = 0; i < crew->state.workers; i++) {
        free(crew->workers[i].snapshot);
        cx_ledger_free(&crew->workers[i].ledger);
        pthread_mutex_destroy(&crew->workers[i].ledger_lock);
    }
    pthread_cond_destroy(&crew->to_workers);
    pthread_cond_destroy(&crew->to_main);
    pthread_mutex_destroy(&crew->lock);
    cx_tasks_free(&crew->queue);
    cx_records_free(&crew->rows);
    free(crew->workers);
    free(crew);
}
