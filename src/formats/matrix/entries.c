#include "formats/matrix/entries.h"

#include "core/memory.h"
#include "markov/solve.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    BYTES_PER_STATE = 64,
    BYTES_PER_ENTRY = 40,
    BYTES_PER_RATIONAL = 128,
    /* How many states a file may declare and never mention. Isolated nodes are normal in a graph.
     */
    SPARE_STATES = 100000,
    SPARE_NODES = 10000000,
    SPARE_CLAIM = 100000,
    FEW_ENTRIES = CX_MOST_RATIONAL_STATES * CX_MOST_RATIONAL_STATES,
};

void cx_entries_drop_rewards(cx_entries *entries, size_t kept)
{
    while (entries->reward_count > kept) {
        cx_reward *reward = &entries->rewards[--entries->reward_count];
        free(reward->name);
        free(reward->values);
    }
}

static void drop_rationals(cx_entries *entries)
{
    for (size_t k = 0; entries->exact && k < entries->count; k++)
        mpq_clear(entries->exact[k]);
    free(entries->exact);
    entries->exact = NULL;
    entries->keep_exact = false;
}

void cx_entries_free(cx_entries *entries)
{
    drop_rationals(entries);
    cx_entries_drop_rewards(entries, 0);
    cx_strings_free(entries->labels, entries->size);
    free(entries->rewards);
    free(entries->items);
}

cx_status cx_entries_resize(cx_entries *entries, uint64_t size, long line, cx_error *err)
{
    const char *things = entries->for_graph ? "nodes" : "states";
    if (size == 0)
        return cx_fail_at(err, entries->path, line, "there are no %s", things);
    if (size > CX_MOST_STATES || size > cx_memory_total() / BYTES_PER_STATE)
        return cx_fail_at(err, entries->path, line,
                          "%" PRIu64 " %s are more than memory holds; the limit here is %" PRIu64,
                          size, things,
                          CX_MIN(cx_memory_total() / BYTES_PER_STATE, CX_MOST_STATES));
    if (size > entries->file_size / 2 + (entries->for_graph ? SPARE_NODES : SPARE_STATES))
        return cx_fail_at(err, entries->path, line,
                          "%" PRIu64 " %s are more than a file of %" PRIu64 " bytes describes",
                          size, things, entries->file_size);
    entries->size = (uint32_t)size;
    return CX_OK;
}

static cx_status read_count(const cx_entries *entries, const char *text, long line, uint64_t *out,
                            cx_error *err)
{
    if (text && cx_number_whole(text, out))
        return CX_OK;
    return cx_fail_at(err, entries->path, line,
                      "the header needs a count below 2^64 where it has '%.40s'", text ? text : "");
}

cx_status cx_entries_set_size(cx_entries *entries, const char *text, long line, cx_error *err)
{
    uint64_t size;
    CX_TRY(read_count(entries, text, line, &size, err));
    return cx_entries_resize(entries, size, line, err);
}

static uint64_t most_entries(const cx_entries *entries)
{
    bool rationals = entries->keep_exact && !entries->only_if_few;
    uint64_t each = BYTES_PER_ENTRY + (rationals ? BYTES_PER_RATIONAL : 0);
    return CX_MIN(cx_memory_total() / each, UINT32_MAX);
}

cx_status cx_entries_claim(cx_entries *entries, const char *text, long line, cx_error *err)
{
    CX_TRY(read_count(entries, text, line, &entries->claimed, err));
    entries->claim_line = line;
    if (entries->claimed > entries->file_size + SPARE_CLAIM)
        return cx_fail_at(err, entries->path, line,
                          "the header claims %" PRIu64 " entries, more than a file of %" PRIu64
                          " bytes holds; is it cut short?",
                          entries->claimed, entries->file_size);
    if (entries->claimed > most_entries(entries))
        return cx_fail_at(err, entries->path, line,
                          "the header claims %" PRIu64 " entries, more than memory holds",
                          entries->claimed);
    return CX_OK;
}

void cx_entries_check_claim(const cx_entries *entries, cx_error *err)
{
    if (entries->claim_line > 0 && entries->claimed != entries->listed)
        cx_warn(err,
                "%s:%ld: the header declares %" PRIu64 " entries, but the file has %" PRIu64 "; %s",
                entries->path, entries->claim_line, entries->claimed, entries->listed,
                entries->listed < entries->claimed ? "it may be cut short" : "all are read");
}

cx_status cx_entries_index(const cx_entries *entries, const char *text, long line, uint32_t *out,
                           cx_error *err)
{
    const char *thing = entries->for_graph ? "node" : "state";
    uint64_t number, size = entries->size ? entries->size : CX_MOST_STATES;
    if (!cx_number_whole(text, &number))
        return cx_fail_at(err, entries->path, line, "'%.60s' is not the number of a %s", text,
                          thing);
    if (number - entries->base >= size)
        return cx_fail_at(err, entries->path, line,
                          "%s %" PRIu64 " is out of range: here they run from %u to %" PRIu64,
                          thing, number, entries->base, size - 1 + entries->base);
    *out = (uint32_t)(number - entries->base);
    return CX_OK;
}

static cx_status make_room(cx_entries *entries, long line, cx_error *err)
{
    if (entries->count >= most_entries(entries))
        return cx_fail_at(err, entries->path, line, "the file has more entries than memory holds");
    size_t needed = entries->count + 1;
    if (entries->keep_exact)
        CX_TRY(cx_reserve(&entries->exact, &entries->exact_capacity, needed, sizeof(mpq_t), err));
    CX_TRY(cx_reserve(&entries->items, &entries->capacity, needed, sizeof(cx_entry), err));
    entries->capacity = entries->exact_capacity = CX_MIN(entries->capacity, most_entries(entries));
    return CX_OK;
}

cx_status cx_entries_add(cx_entries *entries, uint32_t from, uint32_t to, const char *value,
                         long line, cx_error *err)
{
    cx_number number;
    CX_TRY(cx_number_read(value, entries->path, line, &number, err));
    entries->listed++;
    if (CX_MAX(from, to) >= entries->reach) {
        entries->reach = (uint64_t)CX_MAX(from, to) + 1;
        entries->reach_line = line;
    }
    if (number.value == 0)
        return CX_OK;
    if (entries->count == FEW_ENTRIES && entries->only_if_few)
        drop_rationals(entries);
    if (entries->count == entries->capacity)
        CX_TRY(make_room(entries, line, err));
    if (entries->keep_exact) {
        mpq_init(entries->exact[entries->count]);
        cx_number_exact(value, entries->exact[entries->count]);
    }
    entries->items[entries->count++] = (cx_entry){number.value,
                                                  from,
                                                  to,
                                                  (uint32_t)line,
                                                  (int16_t)number.place,
                                                  (int16_t)(number.fraction ? 0 : number.digits)};
    return CX_OK;
}

cx_status cx_entries_add_words(cx_entries *entries, const char *from, const char *to,
                               const char *value, long line, cx_error *err)
{
    uint32_t i, j;
    if (!from || !to || !value)
        return cx_fail_at(err, entries->path, line,
                          "the line is incomplete: expected a row, a column and a value");
    CX_TRY(cx_entries_index(entries, from, line, &i, err));
    CX_TRY(cx_entries_index(entries, to, line, &j, err));
    return cx_entries_add(entries, i, j, value, line, err);
}

cx_status cx_entries_fit_size(cx_entries *entries, cx_error *err)
{
    return cx_entries_resize(entries, entries->reach, entries->reach_line, err);
}

static bool is_reward(const cx_entries *entries, const char *name)
{
    for (size_t k = 0; k < entries->reward_count; k++)
        if (strcmp(entries->rewards[k].name, name) == 0)
            return true;
    return strcmp(name, "state") == 0;
}

cx_status cx_entries_new_reward(cx_entries *entries, const char *name, double **values,
                                cx_error *err)
{
    enum { MOST_REWARDS = 1000 };
    size_t count = entries->reward_count, capacity = count;
    if (count >= MOST_REWARDS ||
        (count + 1) * sizeof(double) * entries->size > cx_memory_total() / 4)
        return cx_fail_at(err, entries->path, 0,
                          "there are more rewards and labels than memory or the limit of %d allows",
                          MOST_REWARDS);
    CX_TRY(cx_reserve(&entries->rewards, &capacity, count + 1, sizeof(cx_reward), err));

    /* The name becomes that of a dataset in the result file. */
    char unique[128];
    int length = snprintf(unique, sizeof unique, "%.100s", *name ? name : "reward");
    for (char *c = unique; (c = strpbrk(c, "/.")); c++)
        *c = '_';
    for (int k = 2; is_reward(entries, unique); k++)
        snprintf(unique + length, sizeof unique - (size_t)length, "_%d", k);
    cx_reward *reward = &entries->rewards[entries->reward_count++];
    reward->name = cx_format(err, "%s", unique);
    reward->values = *values = cx_alloc(entries->size, sizeof(double), err);
    return reward->name && reward->values ? CX_OK : CX_NO_MEMORY;
}

cx_state_name cx_entries_name(const cx_entries *entries, uint32_t state)
{
    cx_state_name name;
    if (entries->labels)
        snprintf(name.text, sizeof name.text, "'%.70s'", entries->labels[state]);
    else if (entries->dense && !entries->for_graph)
        snprintf(name.text, sizeof name.text, "%u (state %u)", state + 1, state);
    else
        snprintf(name.text, sizeof name.text, "%u", state + entries->base);
    return name;
}
