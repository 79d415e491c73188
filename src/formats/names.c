#include "formats/names.h"

#include "core/memory.h"
#include "formats/text.h"

#include <ctype.h>
#include <stdlib.h>
#include <string.h>

static uint32_t *slot_of(const cx_names *names, const char *name)
{
    uint64_t hash = 0xCBF29CE484222325; /* FNV-1a */
    for (const char *c = name; *c; c++)
        hash = (hash ^ (unsigned char)*c) * 0x100000001B3;
    for (size_t k = hash ^ hash >> 32;; k++) {
        uint32_t *slot = &names->slots[k & (names->slot_count - 1)];
        if (*slot == 0 || strcmp(names->names[*slot - 1], name) == 0)
            return slot;
    }
}

static cx_status grow(cx_names *names, cx_error *err)
{
    size_t slot_count = CX_MAX(2 * names->slot_count, 64);
    uint32_t *slots = cx_alloc(slot_count, sizeof *slots, err);
    if (!slots)
        return CX_NO_MEMORY;
    free(names->slots);
    names->slots = slots;
    names->slot_count = slot_count;
    for (uint32_t k = 0; k < names->count; k++)
        *slot_of(names, names->names[k]) = k + 1;
    return CX_OK;
}

cx_status cx_names_add(cx_names *names, const char *name, uint32_t *number, cx_error *err)
{
    if (2 * (size_t)names->count >= names->slot_count)
        CX_TRY(grow(names, err));
    CX_TRY(cx_reserve(&names->names, &names->capacity, (size_t)names->count + 1,
                      sizeof *names->names, err));
    uint32_t *slot = slot_of(names, name);
    if (*slot == 0) {
        names->names[names->count] = cx_duplicate(name, strlen(name) + 1, 1, err);
        if (!names->names[names->count])
            return CX_NO_MEMORY;
        *slot = ++names->count;
    }
    *number = *slot - 1;
    return CX_OK;
}

uint32_t cx_names_find(const cx_names *names, const char *name)
{
    return names->count > 0 ? *slot_of(names, name) - 1 : CX_NO_NAME;
}

char **cx_names_take(cx_names *names)
{
    char **taken = names->names;
    free(names->slots);
    *names = (cx_names){0};
    return taken;
}

void cx_names_free(cx_names *names)
{
    uint32_t count = names->count;
    cx_strings_free(cx_names_take(names), count);
}

typedef enum leniency { EXACTLY, ANY_CASE, LETTERS_ONLY } leniency;

enum { KEY_SIZE = 256 };

static const char *without_prefix(const char *name)
{
    const char *rest = cx_after(name, "from");
    if (!rest)
        rest = cx_after(name, "to");
    if (rest && *rest && strchr(" _.:", *rest))
        return rest;
    return name[0] == 'X' && (cx_is_digit(name[1]) || name[1] == '.') ? name + 1 : name;
}

static const char *key_of(const char *name, leniency level, char key[KEY_SIZE])
{
    if (level == EXACTLY || strlen(name) >= KEY_SIZE)
        return name;
    char *next = key;
    for (const char *c = level == LETTERS_ONLY ? without_prefix(name) : name; *c; c++) {
        unsigned char byte = (unsigned char)*c;
        if (level == ANY_CASE || byte >= 0x80 || isalnum(byte))
            *next++ = (char)(byte < 0x80 ? tolower(byte) : byte);
    }
    *next = '\0';
    return key;
}

/* The unmatched names that share a key, on either side. */
typedef struct group {
    uint32_t size[2], member[2];
} group;

typedef struct matching {
    char *const *names[2];
    size_t count[2];
    bool *matched[2];
    group *groups;
} matching;

/* Pairs the names that alone have their key, so that AA+ is never taken for AA-. */
static cx_status match_at(matching *m, leniency level, uint32_t *found, cx_error *err)
{
    cx_names keys = {0};
    cx_status status = CX_OK;
    memset(m->groups, 0, (m->count[0] + m->count[1]) * sizeof *m->groups);
    for (int side = 0; side < 2; side++) {
        for (uint32_t k = 0; status == CX_OK && k < m->count[side]; k++) {
            if (m->matched[side][k])
                continue;
            char key[KEY_SIZE];
            uint32_t number = 0;
            status = cx_names_add(&keys, key_of(m->names[side][k], level, key), &number, err);
            m->groups[number].size[side]++;
            m->groups[number].member[side] = k;
        }
    }
    for (uint32_t k = 0; k < keys.count; k++) {
        const group *g = &m->groups[k];
        if (g->size[0] == 1 && g->size[1] == 1 && *keys.names[k]) {
            found[g->member[0]] = g->member[1];
            m->matched[0][g->member[0]] = m->matched[1][g->member[1]] = true;
        }
    }
    cx_names_free(&keys);
    return status;
}

cx_status cx_names_match(char *const *wanted, size_t wanted_count, char *const *offered,
                         size_t offered_count, uint32_t *found, cx_error *err)
{
    bool *matched = cx_alloc(wanted_count + offered_count, sizeof *matched, err);
    group *groups = cx_alloc(wanted_count + offered_count, sizeof *groups, err);
    cx_status status = matched && groups ? CX_OK : CX_NO_MEMORY;
    for (size_t k = 0; k < wanted_count; k++)
        found[k] = CX_NO_NAME;
    for (leniency level = EXACTLY; status == CX_OK && level <= LETTERS_ONLY; level++) {
        matching m = {{wanted, offered},
                      {wanted_count, offered_count},
                      {matched, matched + wanted_count},
                      groups};
        status = match_at(&m, level, found, err);
    }
    free(matched);
    free(groups);
    return status;
}

cx_status cx_names_find_twins(const cx_names *names, uint32_t pair[2], cx_error *err)
{
    cx_names keys = {0};
    cx_status status = CX_OK;
    pair[0] = pair[1] = CX_NO_NAME;
    for (uint32_t k = 0; status == CX_OK && k < names->count && k == keys.count; k++) {
        char buffer[KEY_SIZE];
        const char *key = key_of(names->names[k], ANY_CASE, buffer);
        if (key == buffer && *key && key[strlen(key) - 1] == '.')
            buffer[strlen(key) - 1] = '\0';
        uint32_t number = k;
        status = cx_names_add(&keys, key, &number, err);
        if (number != k) {
            pair[0] = number;
            pair[1] = k;
        }
    }
    cx_names_free(&keys);
    return status;
}
