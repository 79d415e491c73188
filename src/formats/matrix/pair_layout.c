/* Tells a list of pairs from a dense table, and finds its columns. */
#include "formats/matrix/pairs.h"

#include "core/memory.h"

#include <math.h>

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

/* The cell's value, or NaN, which equals nothing. */
static double value_at(const cx_row *row, size_t column)
{
    cx_number number;
    return cx_number_parse(cx_row_cell(row, column), &number) ? number.value : NAN;
}

/* Rows that may be pairs. */
typedef struct run {
    const cx_row *rows;
    size_t count;
} run;

/* How many rows have ends of each sort. */
typedef struct ends {
    size_t numbered; /* two whole numbers */
    size_t named;    /* the second is a name, which a dense table's would not be */
    size_t odd;      /* one is a name, or a number that cannot be a state's */
} ends;

static bool is_odd_end(const char *cell)
{
    uint64_t value;
    return *cell && !cx_number_failed(cell) &&
           (!cx_number_whole(cell, &value) || value >= CX_MOST_STATES);
}

static ends count_ends(run pairs, const cx_pair_layout *layout)
{
    ends found = {0};
    for (const cx_row *row = pairs.rows; row < pairs.rows + pairs.count; row++) {
        const char *from = cx_row_cell(row, layout->from), *to = cx_row_cell(row, layout->to);
        found.numbered += is_whole(from) && is_whole(to);
        found.named += cx_is_name(to);
        found.odd += is_odd_end(from) || is_odd_end(to);
    }
    return found;
}

/* Without a known heading, the values are in the one other column of numbers. */
static void find_values(const cx_row *row, size_t first, cx_pair_layout *layout)
{
    for (size_t k = first; k < row->count; k++) {
        if (k != layout->from && k != layout->to && cx_number_parse(row->cells[k], NULL)) {
            layout->undecided = layout->value != SIZE_MAX;
            layout->value = k;
        }
    }
}

/* States may be called "start" and "end", or u, v and w. */
static bool heads_dense_table(const cx_row *header, run below, const cx_pair_layout *layout)
{
    const cx_row *row = below.rows;
    if ((below.count != row->count && below.count + 1 != row->count) ||
        cx_row_numbers(row, 1) + 1 != row->count)
        return false;
    ends found = count_ends(below, layout);
    if (found.named > 0)
        return false;
    if (found.numbered < below.count || cx_row_has(header, row->cells[0]))
        return true;
    return layout->value == SIZE_MAX && !cx_row_has(header, "from") &&
           !cx_row_has(header, "source");
}

/* A header that names both ends settles it. */
static bool recognise_header(const cx_row *header, run below, cx_pair_layout *layout)
{
    size_t from = column_named(header, sources), to = column_named(header, targets);
    size_t rate = column_named(header, rates);
    size_t value = rate != SIZE_MAX ? rate : column_named(header, amounts);
    if (from == SIZE_MAX || to == SIZE_MAX || cx_row_numbers(header, 0) > 0)
        return false;
    /* R's write.table has no heading over its row numbers. */
    size_t shift = below.rows->width == header->width + 1;
    *layout = (cx_pair_layout){.from = from + shift,
                               .to = to + shift,
                               .value = value == SIZE_MAX ? value : value + shift,
                               .width = header->count + shift,
                               .headed = true,
                               .stated = rate != SIZE_MAX ? CX_TIME_CONTINUOUS : CX_TIME_AUTO};
    if (heads_dense_table(header, below, layout))
        return false;
    if (value == SIZE_MAX)
        find_values(below.rows, shift || !*header->cells[0], layout);
    layout->named = count_ends(below, layout).odd > 0;
    return true;
}

/* Whether three rows are the transitions of two states, one of which splits its probability. */
static bool is_two_state_list(const cx_row *rows)
{
    for (size_t lone = 0; lone < 3; lone++) {
        const cx_row *a = &rows[(lone + 1) % 3], *b = &rows[(lone + 2) % 3];
        if (value_at(&rows[lone], 2) == 1 && value_at(a, 0) == value_at(b, 0) &&
            fabs(value_at(a, 0) - value_at(&rows[lone], 0)) == 1 &&
            value_at(a, 2) * value_at(b, 2) > 0 && fabs(value_at(a, 2) + value_at(b, 2) - 1) < 1e-9)
            return true;
    }
    return false;
}

/* A graph's matrix has a zero diagonal, or at least is symmetric. As an edge list it would start
 * with a loop or have weights of 0. */
static bool is_weight_matrix(const cx_row *rows, size_t size)
{
    bool zero_diagonal = true, symmetric = true;
    for (size_t i = 0; i < size; i++) {
        zero_diagonal = zero_diagonal && value_at(&rows[i], i) == 0;
        for (size_t j = 0; j < i; j++)
            symmetric = symmetric && value_at(&rows[i], j) == value_at(&rows[j], i);
    }
    return zero_diagonal || (symmetric && size > 2 && value_at(rows, 0) == value_at(rows, 1));
}

/* A few rows that start with whole numbers could be either; what is square is taken as dense. */
static bool is_small_table(run pairs, size_t width, bool has_header, bool for_graph)
{
    const cx_row *rows = pairs.rows;
    if (pairs.count == 2 && width == 3) /* numbered rows */
        return !for_graph || (has_header && value_at(rows, 1) == 0 && value_at(rows + 1, 2) == 0);
    if (pairs.count == width + 1 && width > 2 && cx_counts_up(rows, 0, width, false))
        rows++;
    else if (pairs.count != width)
        return false;
    return for_graph ? is_weight_matrix(rows, width) : width != 3 || !is_two_state_list(rows);
}

static bool is_title(const cx_row *row, const cx_row *last)
{
    if (cx_row_numbers(row, 0) == 0)
        return cx_row_numbers(last, 0) > 0 || row->count != last->count;
    return cx_is_name(row->cells[0]) && is_whole(last->cells[0]) &&
           is_whole(cx_row_cell(last, 1)) &&
           (row->count < last->count || (row->count > last->count && !is_whole(row->cells[1])));
}

static bool starts_with_sizes(run pairs)
{
    const cx_row *rows = pairs.rows, *last = rows + pairs.count - 1;
    return pairs.count > 1 && rows->count == 2 && rows[1].count == 3 && last->count == 3 &&
           is_whole(rows->cells[0]) && is_whole(rows->cells[1]) && is_whole(last->cells[1]);
}

enum { MOST_AMBIGUOUS = 5 }; /* more rows of so few cells cannot be a square table */

/* Finds the columns by their number; false if no list has so many. */
static bool count_columns(run pairs, bool for_graph, cx_pair_layout *layout)
{
    size_t usual = pairs.rows[pairs.count / 2].count, widest = 0;
    for (size_t k = 0; k < pairs.count; k++)
        widest = CX_MAX(widest, pairs.rows[k].count);
    if (for_graph && *cx_row_cell(pairs.rows, 2) == '{') {
        layout->width = SIZE_MAX;
        return true;
    }
    if (usual == 4 && cx_counts_up(pairs.rows, 0, pairs.count, true) &&
        (pairs.count > MOST_AMBIGUOUS || cx_is_name(cx_row_cell(pairs.rows, 2)))) {
        *layout = (cx_pair_layout){
            .skipped = layout->skipped, .from = 1, .to = 2, .value = 3, .width = 4};
        return true;
    }
    if (widest == 2) {
        layout->value = SIZE_MAX;
        layout->width = 2;
    }
    return usual == 3 || (for_graph && usual == 2);
}

static bool recognise_bare(run pairs, bool for_graph, cx_pair_layout *layout)
{
    const cx_row *last = pairs.rows + pairs.count - 1;
    if (!count_columns(pairs, for_graph, layout))
        return false;
    ends found = count_ends(pairs, layout);
    /* One stray word among numbers is a fault, not a name. */
    layout->named = 4 * found.odd > pairs.count || found.odd + found.numbered > pairs.count;
    bool plain = layout->sizes || layout->width > 3 || pairs.count > MOST_AMBIGUOUS;
    if (plain)
        return 2 * found.numbered > pairs.count || found.named > 1 || layout->width > 3;
    if (found.numbered == pairs.count || (found.numbered > 3 && !layout->named))
        return !is_small_table(pairs, last->count, layout->skipped > 0, for_graph);
    return found.named == pairs.count && *pairs.rows->cells[0] &&
           cx_row_numbers(pairs.rows, 0) == cx_row_numbers(last, 0);
}

bool cx_pairs_recognise(const cx_rows *first, bool for_graph, cx_pair_layout *layout)
{
    enum { MOST_TITLES = 8 };
    for (size_t k = 1; k < first->count && k <= MOST_TITLES; k++) {
        if (recognise_header(&first->rows[k - 1], (run){first->rows + k, first->count - k},
                             layout)) {
            layout->skipped = k;
            return true;
        }
    }
    run pairs = {first->rows, first->count};
    while (pairs.count > 1 && is_title(pairs.rows, &first->rows[first->count - 1]))
        pairs = (run){pairs.rows + 1, pairs.count - 1};
    *layout = (cx_pair_layout){.from = 0, .to = 1, .value = 2, .width = 3};
    if (for_graph && starts_with_sizes(pairs)) {
        layout->sizes = pairs.rows++;
        pairs.count--;
    }
    layout->skipped = first->count - pairs.count;
    return recognise_bare(pairs, for_graph, layout);
}
