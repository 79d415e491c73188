/* Reads lists of pairs, and numbers their states. */
#include "formats/matrix/pairs.h"

#include "core/memory.h"
#include "formats/matrix/readers.h"
#include "formats/names.h"

#include <stdlib.h>
#include <string.h>

typedef struct pair_reader {
    cx_entries *entries;
    cx_pair_layout layout;
    cx_names names;
    cx_error *err;
} pair_reader;

static cx_status read_end(pair_reader *reader, const cx_row *row, size_t column, uint32_t *out)
{
    const char *cell = cx_row_cell(row, column);
    if (!*cell)
        return cx_fail_at(reader->err, reader->entries->path, row->line,
                          "the row is incomplete: column %zu is empty", column + 1);
    return reader->layout.named
               ? cx_names_add(&reader->names, cell, out, reader->err)
               : cx_entries_index(reader->entries, cell, row->line, out, reader->err);
}

/* networkx writes an edge's attributes as {} or {'weight': 2.0}. */
static const char *weight_attribute(const cx_row *row)
{
    for (size_t k = 2; k + 1 < row->count; k++) {
        if (strstr(row->cells[k], "'weight':")) {
            row->cells[k + 1][strcspn(row->cells[k + 1], ",}")] = '\0';
            return row->cells[k + 1];
        }
    }
    return "1";
}

static cx_status read_pair(pair_reader *reader, const cx_row *row)
{
    cx_entries *entries = reader->entries;
    const cx_pair_layout *layout = &reader->layout;
    uint32_t from, to;
    if (row->count > layout->width)
        return cx_fail_at(reader->err, entries->path, row->line,
                          "ragged row: it has %zu cells, but this list of pairs has %zu columns",
                          row->count, layout->width);
    if (!*cx_row_cell(row, layout->to) && cx_is_total(row->cells[0])) {
        cx_note(reader->err, "%s:%ld: left out the row of totals", entries->path, row->line);
        return CX_OK;
    }
    CX_TRY(read_end(reader, row, layout->from, &from));
    CX_TRY(read_end(reader, row, layout->to, &to));
    const char *value =
        layout->width == SIZE_MAX ? weight_attribute(row) : cx_row_cell(row, layout->value);
    if (!*value &&
        (layout->value == SIZE_MAX || (entries->for_graph && !layout->headed && !layout->sizes)))
        value = "1";
    if (!*value)
        return cx_fail_at(reader->err, entries->path, row->line, "the value is missing");
    size_t before = entries->count;
    CX_TRY(cx_entries_add(entries, from, to, value, row->line, reader->err));
    /* The ends of an edge of weight 0 are nodes all the same, which loops record. */
    if (entries->count == before && entries->for_graph) {
        entries->listed -= 2;
        CX_TRY(cx_entries_add(entries, from, from, "1", 0, reader->err));
        CX_TRY(cx_entries_add(entries, to, to, "1", 0, reader->err));
    }
    return CX_OK;
}

static cx_status read_pairs(pair_reader *reader, cx_text *text)
{
    cx_row_reader rows;
    cx_row_reader_start(&rows, text);
    cx_status status = CX_OK;
    size_t seen = 0;
    for (const cx_row *row; status == CX_OK && (row = cx_row_reader_next(&rows));)
        if (seen++ >= reader->layout.skipped)
            status = read_pair(reader, row);
    cx_row_reader_free(&rows);
    return status;
}

static void renumber(cx_entries *entries, const uint32_t *new_number)
{
    for (size_t k = 0; k < entries->count; k++) {
        entries->items[k].from = new_number[entries->items[k].from];
        entries->items[k].to = new_number[entries->items[k].to];
    }
}

/* A chain's named states are numbered in the order of their rows, as in a dense table; those
 * without a row come last. A graph's are numbered as they first appear. */
static cx_status number_names(pair_reader *reader)
{
    cx_entries *entries = reader->entries;
    uint32_t size = reader->names.count, next = 0, twins[2];
    CX_TRY(cx_names_find_twins(&reader->names, twins, reader->err));
    if (twins[0] != CX_NO_NAME)
        cx_warn(reader->err, "%s: '%.60s' and '%.60s' are taken as different names", entries->path,
                reader->names.names[twins[0]], reader->names.names[twins[1]]);
    CX_TRY(cx_entries_resize(entries, size, 0, reader->err));
    entries->labels = cx_names_take(&reader->names);
    if (entries->for_graph)
        return CX_OK;
    uint32_t *number = cx_alloc(size, sizeof *number, reader->err);
    char **old = cx_duplicate(entries->labels, size, sizeof *old, reader->err);
    bool ready = number && old;
    if (ready) {
        memset(number, 0xFF, size * sizeof *number);
        for (size_t k = 0; k < entries->count + size; k++) {
            size_t state = k < entries->count ? entries->items[k].from : k - entries->count;
            if (number[state] == UINT32_MAX) {
                entries->labels[next] = old[state];
                number[state] = next++;
            }
        }
        renumber(entries, number);
    }
    free(number);
    free(old);
    return ready ? CX_OK : CX_NO_MEMORY;
}

/* In a list without weights, a first line "nodes edges" looks like an edge. It is taken as a header
 * if both of its numbers fit the rest. */
static bool starts_with_sizes(const cx_entries *entries)
{
    const cx_entry *first = entries->items;
    uint32_t least = UINT32_MAX, largest = 0;
    for (const cx_entry *e = first + 1; e < first + entries->count; e++) {
        least = CX_MIN(least, CX_MIN(e->from, e->to));
        largest = CX_MAX(largest, CX_MAX(e->from, e->to));
    }
    return entries->count > 1 && first->to == entries->listed - 1 &&
           first->from >= largest + (least == 0);
}

/* SNAP's files start with a comment "# Nodes: 131 Edges: 764". */
static cx_status read_comment_sizes(cx_text *text, cx_entries *entries, uint64_t *nodes, long *at,
                                    cx_error *err)
{
    cx_text_rewind(text);
    for (char *line; (line = cx_text_line(text)) && (!*line || cx_is_comment(line));) {
        char *rest = strcasestr(line, "nodes:");
        if (!rest || !strcasestr(rest, "edges:"))
            continue;
        rest += strlen("nodes:");
        const char *size = cx_next_word(&rest), *key = cx_next_word(&rest),
                   *count = cx_next_word(&rest);
        uint64_t edges;
        if (count && cx_after(key, "edges:") && cx_number_whole(count, &edges) &&
            cx_number_whole(size, nodes)) {
            *at = text->line;
            return cx_entries_claim(entries, count, text->line, err);
        }
    }
    return CX_OK;
}

static cx_status number_nodes(pair_reader *reader, cx_text *text)
{
    cx_entries *entries = reader->entries;
    const cx_row *sizes = reader->layout.sizes;
    uint64_t stated = 0;
    long line = 0;
    CX_TRY(read_comment_sizes(text, entries, &stated, &line, reader->err));
    bool binding = sizes || (stated == 0 && !reader->layout.headed && starts_with_sizes(entries) &&
                             entries->items[0].value == 1 && reader->layout.value == SIZE_MAX);
    if (sizes) {
        line = sizes->line;
        cx_number_whole(sizes->cells[0], &stated);
        CX_TRY(cx_entries_claim(entries, sizes->cells[1], line, reader->err));
    } else if (binding) {
        line = entries->items[0].line;
        stated = entries->items[0].from;
        memmove(entries->items, entries->items + 1, --entries->count * sizeof(cx_entry));
        cx_warn(reader->err, "%s:%ld: taken as the numbers of nodes and edges, not as an edge",
                entries->path, line);
    }
    return cx_pairs_renumber(entries, stated, binding, line, reader->err);
}

static cx_status read_list(pair_reader *reader, cx_text *text)
{
    cx_entries *entries = reader->entries;
    if (reader->layout.undecided)
        return cx_fail_at(reader->err, entries->path, 0,
                          "it is not clear which column holds the values; head it '%s'",
                          entries->for_graph ? "weight" : "value");
    entries->by_rows = reader->layout.headed;
    entries->stated = reader->layout.stated;
    CX_TRY(read_pairs(reader, text));
    if (entries->count == 0)
        return cx_fail_at(reader->err, entries->path, 0, "the list has no entry that is not 0");
    if (!entries->for_graph && !reader->layout.headed)
        cx_note(reader->err, "%s: read as a list of transitions: from, to, value", entries->path);
    if (reader->layout.named)
        return number_names(reader);
    return entries->for_graph ? number_nodes(reader, text)
                              : cx_pairs_renumber(entries, 0, false, 0, reader->err);
}

cx_status cx_read_rows(cx_text *text, cx_entries *entries, cx_error *err)
{
    cx_rows first;
    pair_reader reader = {.entries = entries, .err = err};
    cx_status status = cx_rows_from_text(text, CX_PAIRS_INSPECTED, &first, err);
    if (status == CX_OK)
        status = cx_pairs_recognise(&first, entries->for_graph, &reader.layout)
                     ? read_list(&reader, text)
                     : cx_read_dense(text, entries, err);
    cx_names_free(&reader.names);
    cx_rows_free(&first);
    return status;
}
