/* Tells a list of pairs from a dense table, and finds its columns. */
#include "formats/matrix/pairs.h"

#include <string.h>

static const char *const sources[] = {
    "from",       "source",    "src",        "origin", "t0",      "from_state",
    "from state", "fromstate", "state_from", "start",  "current", "current_state",
    "row",        "i",         "u",          "node1",  "node_1",  "fromnodeid",
    "id1",        "var1",      NULL};
static const char *const targets[] = {
    "to",      "target",   "dst",    "dest",     "destination", "t1",   "to_state", "to state",
    "tostate", "state_to", "end",    "next",     "next_state",  "col",  "column",   "j",
    "v",       "node2",    "node_2", "tonodeid", "id2",         "var2", NULL};
static const char *const rates[] = {"rate", "rates", "intensity", NULL};
static const char *const amounts[] = {"prob",  "probability", "p",    "value",    "weight", "w",
                                      "count", "n",           "freq", "coupling", "x",      NULL};

static size_t column_named(const cx_row *header, const char *const *names)
{
    for (size_t k = 0; k < header->count; k++)
        if (cx_is_one_of(header->cells[k], names))
            return k;
    return SIZE_MAX;
}

static bool is_whole(const char *cell)
{
    uint64_t value;
    return cx_number_whole(cell, &value);
}

static size_t last_number(const cx_row *row, const cx_pair_layout *layout, size_t first)
{
    for (size_t k = row->count; k-- > first;)
        if (k != layout->from && k != layout->to && cx_number_parse(row->cells[k], NULL))
            return k;
    return SIZE_MAX;
}

/* A header that names both ends settles it, unless those are the states of a dense table. */
static bool recognise_header(const cx_rows *first, size_t at, cx_pair_layout *layout)
{
    const cx_row *header = &first->rows[at], *row = header + 1;
    size_t from = column_named(header, sources), to = column_named(header, targets);
    size_t below = first->count - at - 1, rate = column_named(header, rates);
    size_t value = rate != SIZE_MAX ? rate : column_named(header, amounts);
    if (from == SIZE_MAX || to == SIZE_MAX || row->count < 2 || cx_row_numbers(header, 0) > 0)
        return false;
    bool plain_words =
        cx_after(header->cells[from], "from") || cx_after(header->cells[from], "source");
    if (!plain_words && (below == row->count || below + 1 == row->count) &&
        cx_row_numbers(row, 1) + 1 == row->count &&
        (value == SIZE_MAX || row->count > 3 + !*header->cells[0] || !is_whole(row->cells[1])))
        return false;
    /* R's write.table has no heading over its row numbers. */
    size_t shift = row->width == header->width + 1;
    *layout = (cx_pair_layout){.skipped = at + 1,
                               .from = from + shift,
                               .to = to + shift,
                               .width = header->count + shift,
                               .headed = true,
                               .stated = rate != SIZE_MAX ? CX_TIME_CONTINUOUS : CX_TIME_AUTO};
    size_t numbering = shift || !*header->cells[0];
    bool lone = layout->width == 3 + numbering;
    layout->value = value != SIZE_MAX ? value + shift
                    : lone            ? last_number(row, layout, numbering)
                                      : SIZE_MAX;
    return true;
}

/* Whether both ends are whole numbers in most rows, or else the second is a name in most. */
static bool has_ends(const cx_row *rows, size_t count, cx_pair_layout *layout)
{
    size_t numbered = 0, named = 0, any_name = 0;
    for (size_t k = 0; k < count; k++) {
        const char *from = cx_row_cell(&rows[k], layout->from);
        const char *to = cx_row_cell(&rows[k], layout->to);
        bool is_name = *to && !cx_number_parse(to, NULL) && !cx_number_failed(to);
        numbered += is_whole(from) && is_whole(to);
        named += is_name;
        any_name += is_name || (is_whole(to) && !cx_number_parse(from, NULL));
    }
    layout->named = layout->headed ? numbered < count : 4 * any_name > count;
    return 2 * numbered > count || 2 * named > count || (named > 1 && count > 4);
}

static bool is_zero(const char *cell)
{
    cx_number number;
    return cx_number_parse(cell, &number) && number.value == 0;
}

/* Up to four rows of whole numbers could be either. A graph's matrix has a zero diagonal, which
 * would make an odd edge list; a chain's table is preferred if it is square. */
static bool could_be_dense(const cx_row *rows, size_t count, bool for_graph)
{
    size_t width = rows[count - 1].count, extra = count == width + 1;
    if (count + 1 == width && !for_graph)
        return true;
    if (extra) {
        uint64_t first, value;
        bool counts_up = cx_number_whole(rows->cells[0], &first) && first <= 1 && width > 2;
        for (size_t k = 1; counts_up && k < width; k++)
            counts_up = cx_number_whole(cx_row_cell(rows, k), &value) && value == first + k;
        if (!counts_up)
            return false;
    } else if (count != width) {
        return false;
    }
    bool zero_diagonal = true, symmetric = true;
    for (size_t i = 0; i < width; i++) {
        zero_diagonal = zero_diagonal && is_zero(cx_row_cell(&rows[extra + i], i));
        for (size_t j = 0; j < i; j++)
            symmetric = symmetric && strcmp(cx_row_cell(&rows[extra + i], j),
                                            cx_row_cell(&rows[extra + j], i)) == 0;
    }
    bool starts_with_loop = strcmp(rows[extra].cells[0], cx_row_cell(&rows[extra], 1)) == 0;
    return !for_graph || zero_diagonal || (symmetric && starts_with_loop && width > 2);
}

static bool is_title(const cx_row *row, const cx_row *last)
{
    bool numbers_below = cx_row_numbers(last, 0) > 0;
    return cx_row_numbers(row, 0) == 0
               ? numbers_below || row->count != last->count
               : !cx_number_parse(row->cells[0], NULL) && is_whole(last->cells[0]) &&
                     is_whole(cx_row_cell(last, 1)) && row->count != last->count;
}

bool cx_pairs_recognise(const cx_rows *first, bool for_graph, cx_pair_layout *layout)
{
    const cx_row *last = &first->rows[first->count - 1], *rows = first->rows;
    for (size_t k = 0; k + 1 < first->count && k < 8; k++) {
        if (recognise_header(first, k, layout)) {
            has_ends(rows + k + 1, first->count - k - 1, layout);
            return true;
        }
    }
    while (rows < last && is_title(rows, last))
        rows++;
    *layout = (cx_pair_layout){.from = 0, .to = 1, .value = 2, .width = 3};
    if (for_graph && rows < last && rows->count == 2 && last->count == 3 && rows[1].count == 3 &&
        is_whole(rows->cells[0]) && is_whole(rows->cells[1]) && is_whole(last->cells[1]) &&
        *last->cells[2] != '{')
        layout->sizes = rows++;
    layout->skipped = (size_t)(rows - first->rows);

    size_t count = first->count - layout->skipped, width = rows[count / 2].count;
    bool attributes = for_graph && *cx_row_cell(rows, 2) == '{';
    if (attributes)
        layout->width = SIZE_MAX;
    if ((width != 3 && !(for_graph && width == 2) && !attributes) || !has_ends(rows, count, layout))
        return false;
    size_t widest = 0;
    for (size_t k = 0; k < count; k++)
        widest = rows[k].count > widest ? rows[k].count : widest;
    if (widest == 2) {
        layout->value = SIZE_MAX;
        layout->width = 2;
    }
    if (layout->sizes || attributes || count > 5)
        return true;
    /* A small table with labels has names in its first column only, or a corner that is none. */
    if (layout->named || !is_whole(rows->cells[0]))
        return !cx_number_parse(cx_row_cell(last, 1), NULL) && *rows->cells[0] &&
               cx_row_numbers(rows, 0) == cx_row_numbers(last, 0);
    if (layout->skipped > 0 && count + 1 == width && rows[-1].count >= count)
        return for_graph && !(is_zero(cx_row_cell(rows, 1)) && is_zero(cx_row_cell(last, 2)));
    return !could_be_dense(rows, count, for_graph);
}
