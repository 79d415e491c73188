#include "formats/graph_file.h"

#include "core/memory.h"
#include "formats/matrix/readers.h"

#include <math.h>
#include <stdlib.h>

static uint64_t edge_key(const cx_entry *entry)
{
    return (uint64_t)CX_MIN(entry->from, entry->to) << 32 | CX_MAX(entry->from, entry->to);
}

typedef struct keyed {
    uint64_t key;
    size_t position;
} keyed;

static int compare_keyed(const void *a, const void *b)
{
    const keyed *x = a, *y = b;
    if (x->key != y->key)
        return x->key < y->key ? -1 : 1;
    return (x->position > y->position) - (x->position < y->position);
}

/* A matrix that was computed may be symmetric only to the last digits. */
static cx_status check_same_weight(const cx_entries *entries, const cx_entry *first,
                                   const cx_entry *again, cx_error *err)
{
    if (fabs(first->value - again->value) <= 1e-12 * fabs(first->value))
        return CX_OK;
    return cx_fail_at(err, entries->path, again->line,
                      "%sthe edge between %s and %s has weight %.15g here, but %.15g on line %u",
                      entries->dense ? "the matrix is not symmetric: " : "",
                      cx_entries_name(entries, again->from).text,
                      cx_entries_name(entries, again->to).text, again->value, first->value,
                      first->line);
}

/* Sets the value of each repeat to 0. */
static cx_status cancel_repeats(cx_entries *entries, size_t *repeats, cx_error *err)
{
    keyed *sorted = cx_alloc(entries->count, sizeof *sorted, err);
    if (!sorted)
        return CX_NO_MEMORY;
    for (size_t k = 0; k < entries->count; k++)
        sorted[k] = (keyed){edge_key(&entries->items[k]), k};
    qsort(sorted, entries->count, sizeof *sorted, compare_keyed);
    cx_status status = CX_OK;
    for (size_t k = 1, first = 0; status == CX_OK && k < entries->count; k++) {
        cx_entry *entry = &entries->items[sorted[k].position];
        if (sorted[k].key != sorted[first].key) {
            first = k;
        } else if (entry->from != entry->to) {
            status =
                check_same_weight(entries, &entries->items[sorted[first].position], entry, err);
            entry->value = 0;
            ++*repeats;
        }
    }
    free(sorted);
    return status;
}

static cx_status build_graph(cx_entries *entries, cx_graph **out, cx_error *err)
{
    size_t repeats = 0, loops = 0, above = 0, below = 0;
    CX_TRY(cancel_repeats(entries, &repeats, err));
    for (size_t k = 0; k < entries->count; k++) {
        const cx_entry *entry = &entries->items[k];
        loops += entry->from == entry->to && entry->line > 0;
        above += entry->from < entry->to;
        below += entry->from > entry->to;
    }
    size_t count = above + below - repeats;
    if (loops > 0)
        cx_note(err, "%s: left out %zu %s", entries->path, loops,
                entries->dense ? "entries on the diagonal" : "edges from a node to itself");
    if (!entries->dense && repeats > 0)
        cx_note(err, "%s: %zu repeated or reversed edges count once", entries->path, repeats);
    if (entries->dense && above > 0 && below > 0 && repeats < count)
        cx_warn(err,
                "%s: the matrix is not symmetric: %zu edges stand on one side of the diagonal "
                "only, and are taken as undirected",
                entries->path, count - repeats);

    CX_TRY(cx_graph_new(entries->size, count, out, err));
    cx_edge *edge = (*out)->edges;
    for (size_t k = 0; k < entries->count; k++) {
        const cx_entry *entry = &entries->items[k];
        if (entry->from != entry->to && entry->value != 0)
            *edge++ = (cx_edge){CX_MIN(entry->from, entry->to), CX_MAX(entry->from, entry->to),
                                entry->value};
    }
    (*out)->labels = entries->labels;
    entries->labels = NULL;
    return CX_OK;
}

cx_status cx_graph_read(const char *path, cx_graph **out, cx_error *err)
{
    static const cx_matrix_format *const formats[] = {&cx_format_market, &cx_format_dimacs,
                                                      &cx_format_brackets, &cx_format_marca, NULL};
    cx_text text;
    cx_entries entries = {.for_graph = true};
    CX_TRY(cx_text_open(&text, path, err));
    cx_status status = cx_text_close(&text, cx_matrix_read(&text, formats, &entries, err), err);
    if (status == CX_OK)
        status = build_graph(&entries, out, err);
    cx_entries_free(&entries);
    return status;
}
