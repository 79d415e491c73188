#include "batch/drawer.h"

#include "core/memory.h"

#include <stdlib.h>
#include <time.h>

void cx_drawer_free(cx_drawer *drawer)
{
    if (drawer->workspace)
        drawer->point->sampler->ops->workspace_free(drawer->workspace);
    free(drawer->rows.draws.states);
    free(drawer->rows.draws.running_time);
    free(drawer->rows.draws.total_steps);
    free(drawer->rows.draws.censored);
    free(drawer->rows.values);
    *drawer =
        (cx_drawer){.job = drawer->job, .workers = drawer->workers, .request = drawer->request};
}

static cx_status turn_to(cx_drawer *drawer, const cx_point *point, cx_error *err)
{
    cx_drawer_free(drawer);
    drawer->point = point;
    size_t block = point->sampler->block_size;
    cx_draws *draws = &drawer->rows.draws;
    draws->states = cx_alloc(block, cx_model_state_bytes(point->model), err);
    draws->running_time = cx_alloc(block, sizeof(uint64_t), err);
    draws->total_steps = cx_alloc(block, sizeof(uint64_t), err);
    draws->censored = cx_alloc(block, 1, err);
    drawer->rows.values = cx_alloc(block * point->model->observable_count, sizeof(double), err);
    if (!draws->states || !draws->running_time || !draws->total_steps || !draws->censored ||
        !drawer->rows.values)
        return CX_NO_MEMORY;
    return point->sampler->ops->workspace_new(point->sampler, &drawer->workspace, err);
}

enum { BUFFER_COUNT = 4 };

typedef struct buffers {
    void *data[BUFFER_COUNT];
    size_t size[BUFFER_COUNT];
} buffers;

static buffers buffers_of(const cx_drawer *drawer)
{
    const cx_draws *draws = &drawer->rows.draws;
    size_t count = drawer->rows.count;
    return (buffers){{draws->states, draws->running_time, draws->total_steps, draws->censored},
                     {count * cx_model_state_bytes(drawer->point->model), count * sizeof(uint64_t),
                      count * sizeof(uint64_t), count}};
}

cx_record *cx_drawer_save(const cx_drawer *drawer, cx_error *err)
{
    cx_bytes bytes = {0};
    cx_bytes_put(&bytes, &drawer->seconds, sizeof drawer->seconds);
    buffers all = buffers_of(drawer);
    for (size_t k = 0; k < BUFFER_COUNT; k++)
        cx_bytes_put(&bytes, all.data[k], all.size[k]);
    drawer->point->sampler->ops->save(drawer->workspace, &bytes);
    cx_record *record = cx_record_of_bytes(drawer->range, &bytes, err);
    free(bytes.data);
    return record;
}

/* A record that is damaged by now is passed over: the draw starts afresh, and ends the same. */
static cx_status restore(cx_drawer *drawer, const cx_paused *paused, cx_cursor at, cx_error *err)
{
    cx_part_reader parts = {.folder = paused->folder, .salt = paused->salt};
    cx_record *record;
    cx_status status = cx_part_read(&parts, &at, &record, err);
    if (record) {
        cx_reader in = {.data = record->payload, .left = record->size};
        cx_reader_get(&in, &drawer->seconds, sizeof drawer->seconds);
        buffers all = buffers_of(drawer);
        for (size_t k = 0; k < BUFFER_COUNT; k++)
            cx_reader_get(&in, all.data[k], all.size[k]);
        status = drawer->point->sampler->ops->restore(drawer->workspace, &in, err);
    }
    cx_part_reader_free(&parts);
    return status;
}

static int by_range(const void *key, const void *item)
{
    uint64_t first = ((const cx_range *)key)->first, other = ((const cx_cursor *)item)->next.first;
    return (first > other) - (first < other);
}

cx_status cx_drawer_begin(cx_drawer *drawer, cx_range range, const cx_paused *paused, cx_error *err)
{
    const cx_point *point = &drawer->job->points[cx_position_point(range.first)];
    if (drawer->point != point)
        CX_TRY(turn_to(drawer, point, err));
    drawer->range = range;
    drawer->seconds = 0;
    drawer->request.seed = point->seed;
    drawer->request.first = drawer->rows.first = cx_position_replica(range.first);
    drawer->request.count = drawer->rows.count = range.end - range.first;
    const cx_cursor *left =
        paused->count ? bsearch(&range, paused->items, paused->count, sizeof *left, by_range)
                      : NULL;
    return left && left->next.end == range.end ? restore(drawer, paused, *left, err) : CX_OK;
}

static double seconds_on(clockid_t clock)
{
    struct timespec used;
    clock_gettime(clock, &used);
    return (double)used.tv_sec + 1e-9 * (double)used.tv_nsec;
}

typedef struct cpu_time {
    double thread, process;
} cpu_time;

static cpu_time cpu_time_of(const cx_drawer *drawer)
{
    return (cpu_time){seconds_on(CLOCK_THREAD_CPUTIME_ID),
                      drawer->request.threads > 1 ? seconds_on(CLOCK_PROCESS_CPUTIME_ID) : 0};
}

/* A model may leave the threads that it is offered idle, and only the process's clock sees them. */
static double cpu_seconds_since(const cx_drawer *drawer, cpu_time start)
{
    cpu_time now = cpu_time_of(drawer);
    return CX_MAX(now.thread - start.thread, (now.process - start.process) / drawer->workers);
}

cx_status cx_drawer_draw(cx_drawer *drawer, cx_error *err)
{
    cx_rows *rows = &drawer->rows;
    cpu_time start = cpu_time_of(drawer);
    cx_status status =
        drawer->point->sampler->ops->draw(drawer->workspace, &drawer->request, &rows->draws, err);
    drawer->seconds += cpu_seconds_since(drawer, start);
    CX_TRY(status);
    return cx_model_observe(drawer->point->model, rows->draws.states, rows->count, rows->values,
                            err);
}
