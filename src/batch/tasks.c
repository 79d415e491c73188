#include "batch/tasks.h"

#include "batch/row_record.h"
#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

void cx_tasks_free(cx_tasks *tasks)
{
    free(tasks->items);
    *tasks = (cx_tasks){.job = tasks->job};
}

static uint64_t block_size(const cx_tasks *tasks, cx_range range)
{
    return tasks->job->points[cx_position_point(range.first)].sampler->block_size;
}

static uint64_t blocks_in(const cx_tasks *tasks, cx_range range)
{
    uint64_t size = block_size(tasks, range);
    return cx_position_replica(range.end - 1) / size - cx_position_replica(range.first) / size + 1;
}

static cx_status push(cx_tasks *tasks, cx_task task, cx_error *err)
{
    if (tasks->head > 0) {
        tasks->count -= tasks->head;
        memmove(tasks->items, tasks->items + tasks->head, tasks->count * sizeof task);
        tasks->head = 0;
    }
    CX_TRY(cx_reserve(&tasks->items, &tasks->capacity, tasks->count + 1, sizeof task, err));
    tasks->items[tasks->count++] = task;
    tasks->blocks += blocks_in(tasks, task.range);
    return CX_OK;
}

cx_status cx_tasks_fill(cx_tasks *tasks, const cx_ranges *tallied, const cx_ranges *stored,
                        uint64_t *replicas, cx_error *err)
{
    *replicas = 0;
    for (size_t index = 0; index < tasks->job->point_count; index++) {
        const cx_point *point = &tasks->job->points[index];
        uint64_t end = cx_position(index, point->end);
        for (uint64_t at = cx_position(index, point->first); at < end;) {
            cx_task task = {.range = {at, end}};
            task.tally = !cx_ranges_probe(tallied, at, &task.range.end);
            task.store =
                cx_point_keeps_rows(point) && !cx_ranges_probe(stored, at, &task.range.end);
            if (task.tally || task.store) {
                CX_TRY(push(tasks, task, err));
                *replicas += task.range.end - at;
            }
            at = task.range.end;
        }
    }
    return CX_OK;
}

uint64_t cx_tasks_front(const cx_tasks *tasks)
{
    return tasks->blocks > 0 ? tasks->items[tasks->head].range.first : CX_NO_POSITION;
}

uint64_t cx_tasks_of_front_point(const cx_tasks *tasks)
{
    size_t point = cx_position_point(cx_tasks_front(tasks));
    uint64_t blocks = 0;
    for (size_t i = tasks->head;
         i < tasks->count && cx_position_point(tasks->items[i].range.first) == point; i++)
        blocks += blocks_in(tasks, tasks->items[i].range);
    return blocks;
}

cx_task cx_tasks_pop(cx_tasks *tasks, uint64_t blocks)
{
    cx_task *front = &tasks->items[tasks->head], taken = *front;
    uint64_t held = blocks_in(tasks, front->range), size = block_size(tasks, front->range);
    if (blocks < held) {
        taken.range.end =
            taken.range.first - cx_position_replica(taken.range.first) % size + blocks * size;
        front->range.first = taken.range.end;
    } else {
        tasks->head++;
    }
    tasks->blocks -= CX_MIN(blocks, held);
    return taken;
}

cx_status cx_tasks_move(cx_tasks *from, uint64_t blocks, cx_tasks *to, cx_error *err)
{
    uint64_t kept = from->blocks - CX_MIN(blocks, from->blocks);
    while (from->blocks > kept)
        CX_TRY(push(to, cx_tasks_pop(from, from->blocks - kept), err));
    return CX_OK;
}

void cx_tasks_drop(cx_tasks *tasks, uint64_t blocks)
{
    uint64_t kept = tasks->blocks - CX_MIN(blocks, tasks->blocks);
    while (tasks->blocks > kept)
        cx_tasks_pop(tasks, tasks->blocks - kept);
}
