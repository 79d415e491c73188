#include "markov/classes.h"

#include "core/memory.h"

#include <stdlib.h>

enum { LISTED_CLASSES = 8, LISTED_STATES = 6 };

#define UNSEEN UINT32_MAX

/* Tarjan's algorithm without recursion. Names each strong component by one of its states. */
static cx_status find_components(const cx_chain *chain, uint32_t *component, cx_error *err)
{
    size_t n = chain->size;
    uint32_t *scratch = cx_alloc(4 * n, sizeof *scratch, err);
    size_t *cursor = cx_duplicate(chain->row_start, n, sizeof *cursor, err);
    if (!scratch || !cursor) {
        free(scratch);
        free(cursor);
        return CX_NO_MEMORY;
    }
    uint32_t *visit = scratch, *low = scratch + n, *path = scratch + 2 * n, *open = scratch + 3 * n;
    uint32_t visits = 0, depth = 0, open_count = 0;
    for (uint32_t i = 0; i < n; i++)
        component[i] = UNSEEN;
    for (uint32_t root = 0; root < n; root++) {
        if (!visit[root])
            path[depth++] = root;
        while (depth > 0) {
            uint32_t v = path[depth - 1];
            if (!visit[v]) {
                visit[v] = low[v] = ++visits;
                open[open_count++] = v;
            }
            if (cursor[v] < chain->row_start[v + 1]) {
                uint32_t w = chain->column[cursor[v]];
                if (!visit[w]) {
                    path[depth++] = w; /* the entry is met again on return */
                    continue;
                }
                if (component[w] == UNSEEN)
                    low[v] = CX_MIN(low[v], low[w]);
                cursor[v]++;
                continue;
            }
            depth--;
            while (low[v] == visit[v] && component[v] == UNSEEN)
                component[open[--open_count]] = v;
        }
    }
    free(scratch);
    free(cursor);
    return CX_OK;
}

/* Replaces components by the numbers of the closed ones. `number` is zeroed scratch. */
static void number_closed(const cx_chain *chain, uint32_t *number, cx_classes *classes)
{
    uint32_t *component = classes->class_of;
    for (uint32_t i = 0; i < chain->size; i++)
        for (size_t k = chain->row_start[i]; k < chain->row_start[i + 1]; k++)
            if (component[chain->column[k]] != component[i])
                number[component[i]] = CX_TRANSIENT;
    for (uint32_t i = 0; i < chain->size; i++) {
        uint32_t *own = &number[component[i]];
        if (*own == 0)
            *own = ++classes->count;
        classes->transient += *own == CX_TRANSIENT;
        classes->class_of[i] = *own == CX_TRANSIENT ? CX_TRANSIENT : *own - 1;
    }
}

static uint32_t gcd(uint32_t a, uint32_t b)
{
    while (b > 0) {
        uint32_t rest = a % b;
        a = b;
        b = rest;
    }
    return a;
}

/* The period divides level(v) + 1 - level(w) for each move v -> w of a breadth-first search. */
static uint32_t find_period(const cx_chain *chain, uint32_t root, uint32_t *level, uint32_t *queue)
{
    uint32_t period = 0, queued = 0;
    queue[queued++] = root;
    level[root] = 1;
    for (uint32_t next = 0; next < queued && period != 1; next++) {
        uint32_t v = queue[next];
        for (size_t k = chain->row_start[v]; k < chain->row_start[v + 1]; k++) {
            uint32_t w = chain->column[k];
            if (!level[w]) {
                level[w] = level[v] + 1;
                queue[queued++] = w;
            }
            period = gcd(level[v] + 1 - level[w], period);
        }
    }
    return period;
}

cx_status cx_classes_find(const cx_chain *chain, cx_classes *out, cx_error *err)
{
    size_t n = chain->size;
    *out = (cx_classes){.class_of = cx_alloc(n, sizeof *out->class_of, err)};
    uint32_t *scratch = cx_alloc(3 * n, sizeof *scratch, err);
    if (!out->class_of || !scratch || find_components(chain, out->class_of, err) != CX_OK) {
        free(scratch);
        free(out->class_of);
        out->class_of = NULL;
        return CX_NO_MEMORY;
    }
    number_closed(chain, scratch, out);
    uint32_t root = 0;
    while (root < n && out->class_of[root] != 0)
        root++;
    if (root < n)
        out->period = find_period(chain, root, scratch + n, scratch + 2 * n);
    free(scratch);
    return CX_OK;
}

static void list_class(const cx_chain *chain, const cx_classes *classes, uint32_t which,
                       cx_error *err)
{
    uint32_t members = 0;
    for (uint32_t i = 0; i < chain->size; i++) {
        if (classes->class_of[i] != which || members++ >= LISTED_STATES)
            continue;
        cx_error_append(err, "%s", members == 1 ? "{" : ", ");
        if (chain->labels)
            cx_error_append(err, "%.24s", chain->labels[i]);
        else
            cx_error_append(err, "%u", i);
    }
    if (members > LISTED_STATES)
        cx_error_append(err, " and %u more", members - LISTED_STATES);
    cx_error_append(err, "}");
}

cx_status cx_classes_require_one(const cx_chain *chain, cx_classes *out, cx_error *err)
{
    CX_TRY(cx_classes_find(chain, out, err));
    if (out->count == 1)
        return CX_OK;
    cx_error_set(err, CX_BAD_INPUT,
                 "the chain has %u closed classes, so its stationary distribution is not unique: ",
                 out->count);
    for (uint32_t which = 0; which < CX_MIN(out->count, LISTED_CLASSES); which++) {
        cx_error_append(err, "%s", which > 0 ? ", " : "");
        list_class(chain, out, which, err);
    }
    if (out->count > LISTED_CLASSES)
        cx_error_append(err, " and %u more", out->count - LISTED_CLASSES);
    cx_error_append(err, ". Pick one with --class STATE, or the model key `class`");
    free(out->class_of);
    out->class_of = NULL;
    return CX_BAD_INPUT;
}
