#include "samplers/interruptible/path.h"

#include "core/memory.h"

#include <stdlib.h>
#include <string.h>

enum { ALIGNMENT = 64, LEAST_LENGTH = 4, LEAST_FAN = 4, MOST_FAN = 1024 };

cx_status cx_path_init(cx_path *path, const cx_reversal *reversal, size_t bytes, cx_error *err)
{
    size_t fitting = bytes / reversal->point_bytes;
    *path = (cx_path){
        .reversal = reversal,
        .length = CX_MAX(fitting, LEAST_LENGTH),
        .fan = CX_MIN(CX_MAX(fitting, LEAST_FAN), MOST_FAN),
        .stride = cx_pace_stride(reversal->step_cost),
    };
    /* Aligned by hand, so that a short path touches only the pages that it needs. */
    path->memory = cx_alloc((path->length + 1) * reversal->point_bytes + ALIGNMENT, 1, err);
    if (!path->memory)
        return CX_NO_MEMORY;
    path->points = (unsigned char *)path->memory + -(uintptr_t)path->memory % ALIGNMENT;
    return CX_OK;
}

void cx_path_free(cx_path *path)
{
    free(path->memory);
    free(path->marks);
}

void cx_path_begin(cx_path *path, const cx_trial *trial, const void *start)
{
    path->near = path->far = 0;
    path->reversal->ops->begin(path->reversal, trial, start, path->points);
}

/* How many marks lie before the held stretch, and so where its own goes: its number's digit sum. */
static size_t mark_count(const cx_path *path)
{
    size_t sum = 0;
    for (uint64_t rest = path->near / path->length; rest > 0; rest /= path->fan)
        sum += rest % path->fan;
    return sum;
}

static cx_status enter_next_stretch(cx_path *path, cx_error *err)
{
    size_t bytes = path->reversal->point_bytes;
    size_t mark = mark_count(path);
    CX_TRY(cx_reserve(&path->marks, &path->mark_capacity, mark + 1, bytes, err));
    memcpy(path->marks + mark * bytes, path->points, bytes);
    memcpy(path->points, cx_path_point(path, path->far), bytes);
    path->near = path->far;
    return CX_OK;
}

static void return_to_mark_before(cx_path *path, uint64_t step)
{
    while (path->near >= step) {
        uint64_t unit = path->length;
        while (path->near / unit % path->fan == 0)
            unit *= path->fan;
        path->near -= unit;
    }
    size_t bytes = path->reversal->point_bytes;
    memcpy(path->points, path->marks + mark_count(path) * bytes, bytes);
    path->far = path->near;
}

cx_status cx_path_seek(cx_path *path, const cx_trial *trial, uint64_t step, cx_pace *pace,
                       cx_error *err)
{
    const cx_reversal *reversal = path->reversal;
    if (path->near >= step)
        return_to_mark_before(path, step);
    while (path->far < step) {
        if (cx_pace_stops(pace, step))
            return CX_STOPPED;
        if (path->far == path->near + path->length)
            CX_TRY(enter_next_stretch(path, err));
        uint64_t far = CX_MIN(step, CX_MIN(path->near + path->length, path->far + path->stride));
        void *from = cx_path_point(path, path->far);
        CX_TRY(reversal->ops->retreat(reversal, trial, from, path->far, far, err));
        pace->spent += (double)(far - path->far) * reversal->step_cost / 2;
        path->far = far;
    }
    return CX_OK;
}

void cx_path_save(const cx_path *path, cx_bytes *out)
{
    size_t bytes = path->reversal->point_bytes;
    cx_bytes_put_u64(out, path->near);
    cx_bytes_put_u64(out, path->far);
    cx_bytes_put(out, path->points, (path->far - path->near + 1) * bytes);
    if (path->near > 0)
        cx_bytes_put(out, path->marks, mark_count(path) * bytes);
}

cx_status cx_path_restore(cx_path *path, cx_reader *in, cx_error *err)
{
    size_t bytes = path->reversal->point_bytes;
    uint64_t near = cx_reader_get_u64(in);
    uint64_t far = cx_reader_get_u64(in);
    if (near % path->length != 0 || far < near || far - near > path->length)
        return cx_fail(err, CX_BAD_INPUT, "the saved path does not fit this model");
    path->near = near;
    path->far = far;
    cx_reader_get(in, path->points, (far - near + 1) * bytes);
    if (near > 0) {
        CX_TRY(cx_reserve(&path->marks, &path->mark_capacity, mark_count(path), bytes, err));
        cx_reader_get(in, path->marks, mark_count(path) * bytes);
    }
    return CX_OK;
}
