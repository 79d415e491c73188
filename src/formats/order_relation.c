#include "formats/order_relation.h"

#include "core/memory.h"
#include "formats/number.h"
#include "formats/state_words.h"
#include "formats/table.h"
#include "markov/state_name.h"

#include <stdlib.h>
#include <string.h>

typedef struct relation {
    const char *path;
    uint32_t size;
    char *const *labels;
    cx_pair *pairs;
    size_t count, capacity;
} relation;

static cx_status add_pair(relation *r, uint32_t low, uint32_t high, cx_error *err)
{
    CX_TRY(cx_reserve(&r->pairs, &r->capacity, r->count + 1, sizeof(cx_pair), err));
    r->pairs[r->count++] = (cx_pair){low, high};
    return CX_OK;
}

static cx_status make_order(const relation *r, cx_order **out, cx_error *err)
{
    cx_status status = cx_order_from_pairs(r->size, r->pairs, r->count, r->labels, out, err);
    if (status != CX_OK)
        cx_error_prepend(err, "%s: ", r->path);
    return status;
}

/* Sets state[i] to the chain's state for row i of the table. */
static cx_status match_rows(relation *r, const cx_table *table, uint32_t *state, cx_error *err)
{
    uint32_t matched = 0, missed = 0;
    if (table->labels && r->labels)
        CX_TRY(cx_names_match(table->labels, r->size, r->labels, r->size, state, err));
    for (uint32_t row = r->size; table->labels && r->labels && row-- > 0;) {
        matched += state[row] != CX_NO_NAME;
        missed = state[row] == CX_NO_NAME ? row : missed;
    }
    if (matched == r->size)
        return CX_OK;
    if (matched > 0)
        return cx_fail_at(err, r->path, table->rows[missed].line, "the chain has no state %s",
                          CX_STATE(table->labels, missed));
    if (table->labels && r->labels)
        cx_warn(err, "%s: none of its labels is the chain's, so states are matched by position",
                r->path);
    for (uint32_t row = 0; row < r->size; row++)
        state[row] = row;
    return CX_OK;
}

static cx_status read_cell(const cx_table *table, uint32_t row, uint32_t column, bool *out,
                           cx_error *err)
{
    static const char *const yes[] = {"1", "true", NULL}, *const no[] = {"0", "false", NULL};
    const char *text = cx_table_cell(table, row, column);
    cx_number number;
    *out = cx_is_one_of(text, yes);
    if (*out || cx_is_one_of(text, no))
        return CX_OK;
    if (!cx_number_parse(text, &number) || (number.value != 0 && number.value != 1))
        return cx_fail_at(err, table->path, table->rows[row].line,
                          "an order's matrix holds 0 and 1, but column %zu is '%.40s'",
                          table->columns[column] + 1, text);
    *out = number.value == 1;
    return CX_OK;
}

/* A matrix that claims to be the whole order has a slip in it if it is not transitive. */
static cx_status require_transitive(const relation *r, const cx_table *table, const uint32_t *state,
                                    const cx_order *order, cx_error *err)
{
    for (uint32_t row = 0; row < r->size; row++) {
        for (uint32_t column = 0; column < r->size; column++) {
            bool written = true;
            if (cx_order_leq(order, state[row], state[column]))
                CX_TRY(read_cell(table, row, column, &written, err));
            if (!written)
                return cx_fail_at(err, r->path, table->rows[row].line,
                                  "the relation is not an order, since it is not %s: %s <= %s "
                                  "must hold, yet its entry is 0. To give only covers, list them "
                                  "as pairs or leave the whole diagonal 0",
                                  row == column ? "reflexive" : "transitive",
                                  CX_STATE(r->labels, state[row]),
                                  CX_STATE(r->labels, state[column]));
        }
    }
    return CX_OK;
}

static cx_status read_table(relation *r, const cx_table *table, uint32_t *state, cx_order **out,
                            cx_error *err)
{
    if (table->size != r->size)
        return cx_fail_at(err, r->path, 0, "the order has %u states, and the chain has %u",
                          table->size, r->size);
    CX_TRY(match_rows(r, table, state, err));
    r->labels = r->labels ? r->labels : table->labels;
    bool any_diagonal = false;
    for (uint32_t row = 0; row < r->size; row++) {
        for (uint32_t column = 0; column < r->size; column++) {
            bool related;
            CX_TRY(read_cell(table, row, column, &related, err));
            if (related)
                CX_TRY(add_pair(r, state[row], state[column], err));
            any_diagonal |= related && row == column;
        }
    }
    CX_TRY(make_order(r, out, err));
    return any_diagonal ? require_transitive(r, table, state, *out, err) : CX_OK;
}

static cx_status read_matrix(relation *r, const cx_rows *rows, cx_order **out, cx_error *err)
{
    cx_table table = {0};
    uint32_t *state = cx_alloc(r->size, sizeof *state, err);
    cx_status status = state ? cx_table_find(rows, &table, err) : CX_NO_MEMORY;
    if (status == CX_OK)
        status = read_table(r, &table, state, out, err);
    cx_table_free(&table);
    free(state);
    return status;
}

static bool is_sign(const char *cell)
{
    static const char *const signs[] = {"<", "<=", "≤", "->", NULL};
    return cx_is_one_of(cell, signs);
}

/* The step from one cell of a row to the next that holds states: `a b`, `a < b < c` or `a<b`.
 * 0 if it is none of these. */
static size_t pair_step(const cx_row *row)
{
    if (row->count == 1)
        return strchr(row->cells[0], '<') != NULL;
    for (size_t k = 1; row->count > 2 && k < row->count; k += 2)
        if (!is_sign(row->cells[k]) || k + 1 == row->count)
            return 0;
    return CX_MIN(row->count - 1, 2);
}

/* Cuts the next state off *rest, in place, and leaves *rest NULL after the last. */
static char *cut_state(char **rest)
{
    char *word = cx_skip_blanks(strsep(rest, "<"));
    for (char *end = word + strlen(word); end > word && cx_is_blank(end[-1]);)
        *--end = '\0';
    if (*rest && **rest == '=')
        ++*rest;
    return word;
}

static bool is_matrix(const cx_rows *rows, uint32_t size)
{
    size_t lists = 0, numbers = 0;
    for (size_t k = 0; k < rows->count; k++) {
        lists += pair_step(&rows->rows[k]) > 0;
        numbers += cx_row_numbers(&rows->rows[k], 0);
    }
    /* Two pairs with a 1 at either end say what the same cells say as a matrix, or are a cycle. */
    const cx_row *first = &rows->rows[0], *last = &rows->rows[rows->count - 1];
    if (size == 2 && rows->count >= 2 && last->count == 2 && strcmp(last->cells[1], "1") == 0)
        return rows->count == 2 ? strcmp(first->cells[0], "1") == 0
                                : rows->count == 3 && cx_row_numbers(first, 0) == 0;
    return 2 * lists < rows->count && (numbers > 0 || last->count >= size);
}

static bool is_heading(const cx_row *row, const cx_state_words *words)
{
    for (size_t k = 0; k < row->count; k++)
        if (cx_names_find(&words->labels, row->cells[k]) != CX_NO_NAME ||
            strchr(row->cells[k], '<'))
            return false;
    return cx_row_numbers(row, 0) == 0 && row->count <= 2;
}

static bool puts_upper_first(const cx_row *heading)
{
    static const char *const upper[] = {"upper",  "high", "higher", "above", "greater",
                                        "larger", "to",   "target", NULL};
    return cx_is_one_of(heading->cells[0], upper);
}

/* The states that a list names, in order. Those of one line are a chain. */
typedef struct mentions {
    struct mention {
        const char *word;
        long line;
    } * items;
    size_t count, capacity;
} mentions;

static cx_status list_mentions(const relation *r, const cx_row *row, mentions *list, cx_error *err)
{
    size_t step = pair_step(row);
    if (step == 0)
        return cx_fail_at(err, r->path, row->line,
                          "a pair is two states, the lower first, but this line has %zu cells",
                          row->count);
    for (size_t k = 0; k < row->count; k += step) {
        for (char *rest = row->cells[k]; rest; rest = row->count == 1 ? rest : NULL) {
            CX_TRY(cx_reserve(&list->items, &list->capacity, list->count + 1, sizeof *list->items,
                              err));
            list->items[list->count++] =
                (struct mention){row->count == 1 ? cut_state(&rest) : rest, row->line};
        }
    }
    return CX_OK;
}

static cx_status read_pairs(relation *r, const cx_rows *rows, cx_state_words *words, mentions *list,
                            cx_error *err)
{
    CX_TRY(cx_state_words_init(words, r->path, r->size, r->labels, err));
    size_t first = rows->count > 1 && is_heading(&rows->rows[0], words);
    if (first > 0)
        cx_note(err, "%s:%ld: this line names no state and is taken as a heading", r->path,
                rows->rows[0].line);
    for (size_t k = first; k < rows->count; k++)
        CX_TRY(list_mentions(r, &rows->rows[k], list, err));
    for (size_t k = 0; k < list->count; k++)
        cx_state_words_see(words, list->items[k].word);
    bool falling = first > 0 && puts_upper_first(&rows->rows[0]);
    uint32_t before = 0, state = 0;
    for (size_t k = 0; k < list->count; k++, before = state) {
        CX_TRY(cx_state_words_read(words, list->items[k].word, list->items[k].line, &state, err));
        if (k > 0 && list->items[k - 1].line == list->items[k].line)
            CX_TRY(falling ? add_pair(r, state, before, err) : add_pair(r, before, state, err));
    }
    return CX_OK;
}

/* Matrix Market's coordinate form: the size, and then pairs that count from 1. */
static cx_status read_coordinates(relation *r, const cx_rows *rows, cx_error *err)
{
    const cx_row *head = rows->rows;
    uint64_t low, high, count;
    if (head->count != 3 || !cx_number_whole(head->cells[0], &low) ||
        !cx_number_whole(head->cells[1], &high) || !cx_number_whole(head->cells[2], &count) ||
        low != r->size || high != r->size || count != rows->count - 1)
        return cx_fail_at(err, r->path, head->line,
                          "expected '%u %u %zu', for the chain's states and the entries below",
                          r->size, r->size, rows->count - 1);
    for (const cx_row *row = head + 1; row < rows->rows + rows->count; row++) {
        uint64_t value = 1;
        if (!cx_number_whole(row->cells[0], &low) || !cx_number_whole(cx_row_cell(row, 1), &high) ||
            (row->count > 2 && !cx_number_whole(row->cells[2], &value)) || value > 1 ||
            low - 1 >= r->size || high - 1 >= r->size)
            return cx_fail_at(err, r->path, row->line,
                              "expected two states from 1 to %u, and perhaps 0 or 1", r->size);
        if (value == 1)
            CX_TRY(add_pair(r, (uint32_t)low - 1, (uint32_t)high - 1, err));
    }
    return CX_OK;
}

static cx_status load_rows(const char *path, cx_rows *rows, bool *coordinates, cx_error *err)
{
    cx_text text;
    CX_TRY(cx_text_open(&text, path, err));
    const char *banner = cx_text_line(&text);
    cx_status status = CX_OK;
    *coordinates = banner && cx_after(banner, "%%MatrixMarket");
    if (*coordinates && !(strcasestr(banner, "coordinate") && strcasestr(banner, "general")))
        status = cx_fail_at(err, path, 1, "an order must be `coordinate` and `general`");
    cx_text_rewind(&text);
    if (status == CX_OK)
        status = cx_rows_from_text(&text, SIZE_MAX, rows, err);
    return cx_text_close(&text, status, err);
}

cx_status cx_relation_read(const char *path, uint32_t size, char *const *labels, cx_order **out,
                           cx_error *err)
{
    relation r = {.path = path, .size = size, .labels = labels};
    cx_rows rows = {0};
    cx_state_words words = {0};
    mentions list = {0};
    cx_order *order = NULL;
    bool coordinates = false;
    cx_status status = load_rows(path, &rows, &coordinates, err);
    if (status == CX_OK && !rows.rows)
        status = cx_fail_at(err, path, 0, "the file has no entries");
    if (status == CX_OK && coordinates)
        status = read_coordinates(&r, &rows, err);
    else if (status == CX_OK && is_matrix(&rows, size))
        status = read_matrix(&r, &rows, &order, err);
    else if (status == CX_OK)
        status = read_pairs(&r, &rows, &words, &list, err);
    if (status == CX_OK && !order)
        status = make_order(&r, &order, err);
    if (status == CX_OK)
        *out = order;
    else
        cx_order_free(order);
    cx_state_words_free(&words);
    cx_rows_free(&rows);
    free(list.items);
    free(r.pairs);
    return status;
}
