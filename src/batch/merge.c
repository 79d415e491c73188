#include "batch/merge.h"

#include "batch/folder.h"
#include "batch/identity.h"
#include "batch/interrupt.h"
#include "batch/ledger.h"
#include "batch/run.h"
#include "core/memory.h"
#include "store/reader.h"

#include <inttypes.h>
#include <stdlib.h>

/* Beyond this many shards, each is opened whenever it is needed. */
enum { MOST_OPEN = 200 };

typedef struct shard {
    const char *path;
    cx_result_reader *reader;
    uint64_t first; /* of its first point */
} shard;

typedef struct merger {
    shard *shards;
    size_t count;
    cx_result_reader *pattern; /* the shard that all must resemble */
    const char *pattern_path;
    cx_result_writer *writer;
    bool censored;
} merger;

static cx_status open_shard(shard *one, const cx_results **contents, cx_error *err)
{
    bool unfinished = cx_run_is_unfinished(one->path);
    if (!unfinished && !one->reader)
        CX_TRY(cx_open_users_result(one->path, &one->reader, err));
    if (unfinished || !cx_result_reader_contents(one->reader)->info.complete)
        return cx_fail_at(err, one->path, 0, "its run is unfinished; finish it with --resume");
    *contents = cx_result_reader_contents(one->reader);
    return CX_OK;
}

static void release_shard(const merger *m, shard *one)
{
    if (m->count > MOST_OPEN) {
        cx_result_reader_free(one->reader);
        one->reader = NULL;
    }
}

static char *whole_identity(const cx_run_info *info, cx_error *err)
{
    char *identity = cx_format(err, "%s", info->identity);
    if (identity)
        cx_identity_drop_shard(identity);
    return identity;
}

static cx_status compare(const cx_run_info *info, const cx_run_info *pattern, cx_error *err)
{
    char *own = whole_identity(info, err), *other = whole_identity(pattern, err);
    cx_status status =
        own && other ? cx_identity_compare(own, "is here", other, "there", err) : CX_NO_MEMORY;
    free(own);
    free(other);
    if (status == CX_OK && info->run_samples != pattern->run_samples)
        return cx_fail(err, CX_BAD_INPUT, "samples is here %" PRIu64 " but there %" PRIu64,
                       info->run_samples, pattern->run_samples);
    return status;
}

static cx_status check_shard(const merger *m, shard *one, cx_error *err)
{
    const cx_results *own, *pattern = cx_result_reader_contents(m->pattern);
    CX_TRY(open_shard(one, &own, err));
    cx_status status = compare(&own->info, &pattern->info, err);
    if (status == CX_OK && own->count != pattern->count)
        status = cx_fail(err, CX_BAD_INPUT, "the number of points differs");
    for (size_t i = 0; status == CX_OK && i < own->count; i++)
        status = compare(&own->items[i].info, &pattern->items[i].info, err);
    if (status == CX_BAD_INPUT)
        return cx_fail_at(err, one->path, 0, "it is from a different run than %s: %s",
                          m->pattern_path, err->message);
    one->first = own->items->info.first;
    release_shard(m, one);
    return status;
}

static int by_first(const void *a, const void *b)
{
    uint64_t x = ((const shard *)a)->first, y = ((const shard *)b)->first;
    return (x > y) - (x < y);
}

static cx_status fail_gap(uint64_t first, uint64_t end, const cx_run_info *info, cx_error *err)
{
    cx_error_set(err, CX_BAD_INPUT,
                 "there is a gap: samples %" PRIu64 " to %" PRIu64 " are missing", first, end - 1);
    /* A shard starts at most two replicas before its even share. */
    double share = (double)info->shard_count / (double)info->run_samples;
    if (share < 0.25)
        cx_error_append(err, ", starting with shard %" PRIu64 "/%" PRIu64,
                        (uint64_t)((double)(first + 3) * share), info->shard_count);
    return CX_BAD_INPUT;
}

/* What is summed over the shards of one point. */
typedef struct sum {
    uint64_t next; /* replica */
    cx_tally *tally;
    cx_run_info info;
} sum;

static cx_status add_shard(const merger *m, size_t at, size_t point, sum *total, cx_error *err)
{
    shard *one = &m->shards[at];
    const cx_results *contents;
    CX_TRY(open_shard(one, &contents, err));
    const cx_result *result = &contents->items[point];
    if (result->info.first > total->next)
        return fail_gap(total->next, result->info.first, &result->info, err);
    if (result->info.first < total->next)
        return cx_fail(err, CX_BAD_INPUT, "%s and %s overlap: both hold sample %" PRIu64,
                       one[-1].path, one->path, result->info.first);
    total->next += cx_tally_count(result->tally);
    total->info.cpu_seconds += result->info.cpu_seconds;
    total->info.wall_seconds += result->info.wall_seconds;
    if (m->writer) {
        CX_TRY(total->tally ? cx_tally_merge(total->tally, result->tally, err)
                            : cx_tally_duplicate(result->tally, &total->tally, err));
        CX_TRY(cx_result_reader_copy(one->reader, point, m->writer, err));
    }
    release_shard(m, one);
    return cx_interrupt_signal()
               ? cx_fail(err, CX_STOPPED, "stopped by a signal; nothing was written")
               : CX_OK;
}

/* The caller frees the identity. */
static cx_run_info info_of_whole(const cx_run_info *of_shard, cx_error *err)
{
    cx_run_info info = *of_shard;
    info.identity = whole_identity(of_shard, err);
    info.requested = info.run_samples;
    info.first = info.shard_index = 0;
    info.shard_count = 1;
    info.cpu_seconds = info.wall_seconds = 0;
    return info;
}

/* Without a writer it only checks that the shards fit together. */
static cx_status merge_point(merger *m, size_t point, cx_run_info *whole, cx_error *err)
{
    const cx_result *pattern = &cx_result_reader_contents(m->pattern)->items[point];
    sum total = {.info = info_of_whole(&pattern->info, err)};
    cx_status status = total.info.identity ? CX_OK : CX_NO_MEMORY;
    if (status == CX_OK && m->writer)
        status = cx_result_writer_begin(m->writer, pattern->model, pattern->info.store,
                                        cx_tally_options_of(pattern->tally)->only_observable, 0,
                                        pattern->values, err);
    for (size_t at = 0; status == CX_OK && at < m->count; at++)
        status = add_shard(m, at, point, &total, err);
    if (status == CX_OK && total.next < total.info.run_samples)
        status = fail_gap(total.next, total.info.run_samples, &pattern->info, err);
    if (status == CX_OK && m->writer) {
        status = cx_result_writer_end(m->writer, &total.info, total.tally, err);
        m->censored = m->censored || cx_tally_censored(total.tally) > 0;
        whole->cpu_seconds += total.info.cpu_seconds;
        whole->wall_seconds += total.info.wall_seconds;
    }
    cx_tally_free(total.tally);
    free((char *)total.info.identity);
    return status;
}

static cx_status merge_points(merger *m, cx_error *err)
{
    const cx_results *pattern = cx_result_reader_contents(m->pattern);
    cx_run_info whole = info_of_whole(&pattern->info, err);
    cx_status status = whole.identity ? CX_OK : CX_NO_MEMORY;
    for (size_t point = 0; status == CX_OK && point < pattern->count; point++)
        status = merge_point(m, point, &whole, err);
    if (status == CX_OK && m->writer)
        status = cx_result_writer_commit(m->writer, &whole, err);
    free((char *)whole.identity);
    return status;
}

static cx_status merge_shards(merger *m, const char *output, bool force, cx_error *err)
{
    shard first = *m->shards;
    const cx_results *pattern;
    cx_status status = open_shard(&first, &pattern, err);
    m->pattern = first.reader;
    m->pattern_path = first.path;
    CX_TRY(status);
    for (size_t i = 0; i < m->count; i++)
        CX_TRY(check_shard(m, &m->shards[i], err));
    qsort(m->shards, m->count, sizeof *m->shards, by_first);
    CX_TRY(merge_points(m, err));
    cx_interrupt_defer();
    CX_TRY(
        cx_result_writer_open(output, force, pattern->keys, pattern->key_count, &m->writer, err));
    return merge_points(m, err);
}

cx_status cx_merge(const char *const *paths, size_t count, const char *output, bool force,
                   bool *censored, cx_error *err)
{
    CX_TRY(cx_check_output(output, force, "give --force to replace it", err));
    merger m = {.shards = cx_alloc(count, sizeof *m.shards, err), .count = count};
    if (!m.shards)
        return CX_NO_MEMORY;
    for (size_t i = 0; i < count; i++)
        m.shards[i].path = paths[i];
    cx_status status = merge_shards(&m, output, force, err);
    *censored = m.censored;
    cx_result_writer_free(m.writer);
    cx_result_reader_free(m.pattern);
    for (size_t i = 0; i < count; i++)
        cx_result_reader_free(m.shards[i].reader);
    free(m.shards);
    return status;
}
