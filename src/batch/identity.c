#include "batch/identity.h"

#include "core/memory.h"
#include "formats/config_tree.h"

#include <coalex/version.h>

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>
#include <sys/stat.h>
#include <xxhash.h>

enum { LONGEST_LIST = 32, MOST_CHANGES_NAMED = 4, READ_SIZE = 1 << 16 };

/* Stands for an input that cannot be read a second time. */
static const char STREAM[] = "a stream";

static cx_status put_file(const char *path, FILE *out, cx_error *err)
{
    struct stat about;
    if (stat(path, &about) == 0 && !S_ISREG(about.st_mode)) {
        fputs(STREAM, out);
        return CX_OK;
    }
    FILE *file = fopen(path, "rb");
    if (!file)
        return cx_fail_at(err, path, 0, "cannot read: %s", strerror(errno));
    uint64_t checksum = 0;
    char buffer[READ_SIZE];
    for (size_t size = sizeof buffer; size == sizeof buffer;) {
        size = fread(buffer, 1, sizeof buffer, file);
        checksum = XXH3_64bits_withSeed(buffer, size, checksum);
    }
    fclose(file);
    fprintf(out, "an input file with checksum %016" PRIx64, checksum);
    return CX_OK;
}

/* Whole numbers keep all their digits; others get the fewest that read back the same. */
static void put_text(const char *text, FILE *out)
{
    char *end, shortest[32];
    double number = strtod(text, &end);
    if (end != text && !*end && text[strspn(text, "0123456789")]) {
        snprintf(shortest, sizeof shortest, "%.15g", number);
        if (strtod(shortest, NULL) != number)
            snprintf(shortest, sizeof shortest, "%.17g", number);
        text = shortest;
    }
    for (; *text; text++)
        fputc(*text == '\n' ? ' ' : *text, out);
}

static cx_status put_value(const cx_node *node, FILE *out, cx_error *err)
{
    if (node->kind == CX_SCALAR) {
        if (cx_tree_of(node)->absolute)
            return put_file(cx_tree_of(node)->absolute, out, err);
        put_text(node->text, out);
        return CX_OK;
    }
    fputc('[', out);
    for (size_t i = 0; i < node->count; i++) {
        fprintf(out, "%s%s%s", i > 0 ? ", " : "", node->kind == CX_MAP ? node->items[i]->key : "",
                node->kind == CX_MAP ? ": " : "");
        CX_TRY(put_value(node->items[i], out, err));
    }
    fputc(']', out);
    return CX_OK;
}

static cx_status close_text(FILE *stream, char **text, cx_status status, cx_error *err)
{
    if ((!stream || fclose(stream) != 0 || !*text) && status == CX_OK)
        status = cx_fail(err, CX_NO_MEMORY, "out of memory");
    if (status != CX_OK) {
        free(*text);
        *text = NULL;
    }
    return status;
}

static cx_status put_digest(const cx_node *list, FILE *out, cx_error *err)
{
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    CX_TRY(close_text(stream, &text, stream ? put_value(list, stream, err) : CX_OK, err));
    fprintf(out, "%zu entries with checksum %016" PRIx64, list->count,
            (uint64_t)XXH3_64bits(text, size));
    free(text);
    return CX_OK;
}

/* One line for each leaf, so that a change can be named. */
static cx_status put_lines(const cx_node *node, const char *key, FILE *out, cx_error *err)
{
    bool is_long = node->kind == CX_LIST && node->count > LONGEST_LIST;
    if (node->kind == CX_SCALAR || node->count == 0 || is_long ||
        (node->kind == CX_LIST && node->items[0]->kind == CX_SCALAR)) {
        fprintf(out, "%s: ", key);
        CX_TRY(is_long ? put_digest(node, out, err) : put_value(node, out, err));
        fputc('\n', out);
        return CX_OK;
    }
    for (size_t i = 0; i < node->count; i++) {
        char *inner = node->kind == CX_MAP ? cx_format(err, "%s.%s", key, node->items[i]->key)
                                           : cx_format(err, "%s.%zu", key, i);
        for (char *letter = inner; letter && *letter; letter++)
            *letter =
                (char)(isspace((unsigned char)*letter) ? '_' : tolower((unsigned char)*letter));
        cx_status status = inner ? put_lines(node->items[i], inner, out, err) : CX_NO_MEMORY;
        free(inner);
        CX_TRY(status);
    }
    return CX_OK;
}

static cx_status put_point(const cx_job *job, const cx_point *point, FILE *out, cx_error *err)
{
    static const char *const as_written[] = {"model", "first_window", "restart", "start",
                                             "into",  "form",         "stop_on"};
    const cx_node *root = cx_config_root(point->config);
    for (size_t k = 0; k < CX_COUNT(as_written); k++)
        if (cx_node_get(root, as_written[k]))
            CX_TRY(put_lines(cx_node_get(root, as_written[k]), as_written[k], out, err));
    /* A file may name others, such as its labels, that the config does not. */
    fputs("input: ", out);
    for (size_t k = 0; k < cx_config_input_count(point->config); k++) {
        fputs(k > 0 ? ", " : "", out);
        CX_TRY(put_file(cx_config_input(point->config, k), out, err));
    }
    const cx_sampler *sampler = point->sampler;
    fprintf(out, "\nmethod: %s\ntiming: %s\nantithetic: %s\nstore: %s\n",
            cx_method_name(sampler->method), cx_point_timing(point),
            sampler->antithetic ? "true" : "false", cx_store_names[point->store]);
    if (sampler->max_steps > 0)
        fprintf(out, "max_steps: %" PRIu64 "\n", sampler->max_steps);
    fprintf(out, "seed: %" PRIu64 "\nstream_version: %d\n", point->seed, CX_STREAM_VERSION);
    if (job->shard_count > 1)
        fprintf(out, "shard: %" PRIu64 "/%" PRIu64 " of %" PRIu64 " samples\n", job->shard_index,
                job->shard_count, point->samples);
    return CX_OK;
}

cx_status cx_identity_of_point(const cx_job *job, const cx_point *point, char **out, cx_error *err)
{
    size_t size;
    *out = NULL;
    FILE *stream = open_memstream(out, &size);
    return close_text(stream, out, stream ? put_point(job, point, stream, err) : CX_OK, err);
}

cx_status cx_identity_of_job(const cx_job *job, char **out, cx_error *err)
{
    if (job->sweep.key_count == 0)
        return cx_identity_of_point(job, job->points, out, err);
    size_t size;
    *out = NULL;
    FILE *stream = open_memstream(out, &size);
    if (stream) {
        fprintf(stream, "seed: %" PRIu64 "\nsweep: %zu points over", job->seed, job->point_count);
        for (size_t k = 0; k < job->sweep.key_count; k++)
            fprintf(stream, " %s", job->sweep.keys[k]);
        fputc('\n', stream);
    }
    return close_text(stream, out, CX_OK, err);
}

typedef struct entry {
    const char *key, *value;
    int key_length, length;
} entry;

static bool next_entry(const char **text, entry *out)
{
    size_t length = strcspn(*text, "\n");
    const char *colon = memmem(*text, length, ": ", 2);
    if (!colon)
        return false;
    *out = (entry){*text, colon + 2, (int)(colon - *text), (int)(*text + length - colon - 2)};
    *text += length + ((*text)[length] == '\n');
    return true;
}

static entry find_entry(const char *text, const entry *like)
{
    for (entry found; next_entry(&text, &found);)
        if (found.key_length == like->key_length && !memcmp(found.key, like->key, found.key_length))
            return found;
    return (entry){NULL, "not given", 0, (int)strlen("not given")};
}

static bool has_key(const char *text, const char *key)
{
    return find_entry(text, &(entry){.key = key, .key_length = (int)strlen(key)}).key != NULL;
}

cx_status cx_identity_compare(const char *first, const char *first_verb, const char *second,
                              const char *second_verb, cx_error *err)
{
    if (has_key(first, "sweep") != has_key(second, "sweep"))
        return cx_fail(err, CX_BAD_INPUT, "only one of the two runs is a sweep");
    cx_error changes = {0};
    int count = 0;
    const char *texts[] = {first, second};
    for (int side = 0; side < 2; side++) {
        const char *rest = texts[side];
        for (entry own; count < MOST_CHANGES_NAMED && next_entry(&rest, &own);) {
            entry a = find_entry(first, &own), b = find_entry(second, &own);
            bool same =
                a.key && b.key && a.length == b.length && !memcmp(a.value, b.value, a.length);
            bool told = (side == 1 && a.key) || (count > 0 && !strncmp(own.key, "input: ", 7));
            if (!same && !told)
                cx_error_append(&changes, "%s%.*s %s %.*s but %s %.*s", count++ ? "; " : "",
                                own.key_length, own.key, first_verb, a.length, a.value, second_verb,
                                b.length, b.value);
        }
    }
    if (count > 0)
        return cx_fail(err, CX_BAD_INPUT, "%s", changes.message);
    entry inputs = find_entry(first, &(entry){.key = "input", .key_length = (int)strlen("input")});
    if (memmem(inputs.value, (size_t)inputs.length, STREAM, strlen(STREAM)))
        cx_warn(err, "an input comes from a pipe, so a change in it would go unnoticed and mix the "
                     "samples of two models; save it to a file");
    return CX_OK;
}

uint64_t cx_identity_checksum(const char *identity, uint64_t seed)
{
    uint64_t sum = 0;
    for (entry line; next_entry(&identity, &line);)
        sum += XXH3_64bits_withSeed(line.key, (size_t)(line.value + line.length - line.key), seed);
    return sum;
}

void cx_identity_drop_shard(char *identity)
{
    char *last_line = strstr(identity, "\nshard: ");
    if (last_line)
        last_line[1] = '\0';
}
