#include "formats/rule_file.h"

#include "core/memory.h"
#include "formats/chain_output.h"
#include "formats/csv_cell.h"
#include "formats/number.h"
#include "formats/rows.h"
#include "formats/state_words.h"
#include "markov/rational.h"

#include <math.h>
#include <stdlib.h>

/* What sums of doubles can lack, whatever their digits. */
#define SUM_NOISE 1e-12

typedef struct event_table {
    const char *path;
    const cx_row *header; /* or NULL */
    const cx_row *begin, *end;
    size_t weight_column; /* 1 if the events have names */
    bool rates;
    uint32_t size;
} event_table;

static cx_status find_events(const cx_rows *rows, event_table *table, cx_error *err)
{
    static const char *const chances[] = {"probability", "prob", NULL};
    static const char *const rates[] = {"rate", "weight", NULL};
    *table = (event_table){rows->path, .begin = rows->rows, .end = rows->rows + rows->count};
    for (const cx_row *row = rows->rows; row < table->end && !table->header; row++) {
        for (size_t column = 0; column < 2 && !table->header; column++) {
            table->rates = cx_is_one_of(cx_row_cell(row, column), rates);
            table->weight_column = column;
            if (table->rates || cx_is_one_of(cx_row_cell(row, column), chances))
                table->header = row;
        }
        if (cx_row_numbers(row, 0) > 0)
            break; /* only a title may come before the header */
    }
    if (table->header)
        table->begin = table->header + 1;
    else
        table->weight_column = !cx_number_parse(rows->rows->cells[0], NULL);
    const cx_row *first = table->header ? table->header : table->begin;
    if (first->count <= table->weight_column + 1 || table->begin == table->end)
        return cx_fail_at(err, table->path, first->line,
                          "expected events, each a probability and then a target for every state");
    table->size = (uint32_t)(first->count - table->weight_column - 1);
    for (const cx_row *row = table->begin; row < table->end; row++)
        if (row->count != first->count)
            return cx_fail_at(err, table->path, row->line,
                              "this event has %zu cells, but line %ld has %zu; each needs a "
                              "target for every state",
                              row->count, first->line, first->count);
    return CX_OK;
}

/* Counts the events that can happen, and finds how far their probabilities may be from 1. */
static cx_status count_events(const event_table *table, uint32_t *events, double *doubt,
                              cx_error *err)
{
    for (const cx_row *row = table->begin; row < table->end; row++) {
        cx_number number;
        const char *text = row->cells[table->weight_column];
        CX_TRY(cx_number_read(text, table->path, row->line, &number, err));
        if (number.value < 0)
            return cx_fail_at(err, table->path, row->line, "the %s %.40s is negative",
                              table->rates ? "rate" : "probability", text);
        *events += number.value > 0;
        *doubt += cx_number_doubt(&number);
    }
    return *events > 0 ? CX_OK : cx_fail_at(err, table->path, 0, "no event can happen");
}

static const char *target_word(const event_table *table, const cx_row *row, uint32_t state)
{
    return cx_csv_cell_text(row->cells[table->weight_column + 1 + state]);
}

/* A header of just the numbers 0, 1, 2 and so on gives no labels. */
static cx_status take_labels(const event_table *table, cx_rule *rule, cx_error *err)
{
    uint32_t plain = 0;
    uint64_t number;
    while (table->header && plain < table->size &&
           cx_number_whole(target_word(table, table->header, plain), &number) && number == plain)
        plain++;
    if (!table->header || plain == table->size)
        return CX_OK;
    cx_names names = {0};
    cx_status status = CX_OK;
    for (uint32_t state = 0, given; state < table->size && status == CX_OK; state++) {
        const char *label = target_word(table, table->header, state);
        status = cx_names_add(&names, label, &given, err);
        if (status == CX_OK && (given != state || !*label))
            status = cx_fail_at(err, table->path, table->header->line,
                                "each state needs a name of its own, and '%.60s' is none", label);
    }
    if (status == CX_OK)
        rule->labels = cx_names_take(&names);
    cx_names_free(&names);
    return status;
}

static cx_status take_events(const event_table *table, cx_state_words *words, cx_rule *rule,
                             cx_error *err)
{
    CX_TRY(take_labels(table, rule, err));
    CX_TRY(cx_state_words_init(words, table->path, table->size, rule->labels, err));
    if (table->weight_column > 0 && !(rule->names = cx_alloc(rule->events, sizeof(char *), err)))
        return CX_NO_MEMORY;
    for (const cx_row *row = table->begin; row < table->end; row++)
        for (uint32_t state = 0; state < table->size; state++)
            cx_state_words_see(words, target_word(table, row, state));
    uint32_t event = 0;
    for (const cx_row *row = table->begin; row < table->end; row++) {
        cx_number number;
        const char *weight = row->cells[table->weight_column];
        if (!cx_number_parse(weight, &number) || number.value == 0)
            continue;
        cx_number_exact(weight, rule->exact[event]);
        for (uint32_t state = 0; state < table->size; state++)
            CX_TRY(cx_state_words_read(words, target_word(table, row, state), row->line,
                                       &cx_rule_map(rule, event)[state], err));
        if (rule->names &&
            !(rule->names[event] = cx_format(err, "%s", cx_csv_cell_text(row->cells[0]))))
            return CX_NO_MEMORY;
        event++;
    }
    return CX_OK;
}

static cx_status check_sum(const event_table *table, double doubt, cx_rule *rule, cx_error *err)
{
    mpq_t sum;
    mpq_init(sum);
    for (uint32_t event = 0; event < rule->events; event++)
        mpq_add(sum, sum, rule->exact[event]);
    bool whole = table->rates || mpq_cmp_ui(sum, 1, 1) == 0;
    double total = cx_rational_round(sum);
    mpq_clear(sum);
    rule->rounded = !whole || doubt > 0;
    if (whole || fabs(total - 1) <= SUM_NOISE)
        return CX_OK;
    if (fabs(total - 1) > doubt)
        return cx_fail_at(err, table->path, table->end[-1].line,
                          "the probabilities sum to %.12g, not 1; for rates or weights, head "
                          "their column `rate`",
                          total);
    cx_note(err, "%s: the probabilities sum to %.12g and are divided by that", table->path, total);
    return CX_OK;
}

cx_status cx_rule_read(const char *path, cx_rule **out, cx_error *err)
{
    cx_rows rows = {0};
    cx_state_words words = {0};
    event_table table;
    cx_rule *rule = NULL;
    uint32_t events = 0;
    double doubt = 0;
    cx_status status = cx_rows_read(path, &rows, err);
    if (status == CX_OK)
        status = find_events(&rows, &table, err);
    if (status == CX_OK)
        status = count_events(&table, &events, &doubt, err);
    if (status == CX_OK)
        status = cx_rule_new(table.size, events, &rule, err);
    if (status == CX_OK)
        status = take_events(&table, &words, rule, err);
    if (status == CX_OK)
        status = check_sum(&table, doubt, rule, err);
    if (status == CX_OK) {
        cx_rule_normalize(rule);
        *out = rule;
    } else {
        cx_rule_free(rule);
    }
    cx_state_words_free(&words);
    cx_rows_free(&rows);
    return status;
}

static void write_state(char *const *labels, uint32_t state, FILE *stream)
{
    fputc(',', stream);
    if (labels)
        cx_csv_cell_write(stream, labels[state]);
    else
        fprintf(stream, "%u", state);
}

cx_status cx_rule_write(const cx_rule *rule, FILE *stream, cx_error *err)
{
    /* Labels name targets, so they serve only if all differ and none is blank. */
    cx_state_words words;
    cx_status status = cx_state_words_init(&words, "", rule->size, rule->labels, err);
    bool usable = words.labels.count > 0 && cx_names_find(&words.labels, "") == CX_NO_NAME;
    char *const *labels = usable ? rule->labels : NULL;
    cx_state_words_free(&words);
    CX_TRY(status);

    fputs(rule->names ? "event,probability" : "probability", stream);
    for (uint32_t state = 0; state < rule->size; state++)
        write_state(labels, state, stream);
    fputc('\n', stream);
    for (uint32_t event = 0; event < rule->events; event++) {
        if (rule->names) {
            cx_csv_cell_write(stream, rule->names[event]);
            fputc(',', stream);
        }
        CX_TRY(cx_probability_write(rule->exact[event], !rule->rounded, stream, err));
        for (uint32_t state = 0; state < rule->size; state++)
            write_state(labels, cx_rule_map(rule, event)[state], stream);
        fputc('\n', stream);
    }
    return CX_OK;
}
