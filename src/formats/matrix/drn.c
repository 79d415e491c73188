/* Storm's direct encoding: @sections, then "state I [!RATE] [[REWARDS]] LABELS", "action", and
 * "TO : VALUE". */
#include "formats/matrix/companions.h"
#include "formats/matrix/readers.h"

#include "core/memory.h"
#include "formats/names.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct drn_reader {
    cx_text *text;
    cx_entries *entries;
    cx_error *err;
    char section[32];
    cx_names reward_names;
    cx_names columns; /* of entries->rewards: "[0]" for the first reward, or a label */
    cx_names placeholders;
    char **values; /* of the placeholders */
    size_t value_capacity;

    /* The state being read. */
    char state[24];
    uint32_t states, actions;
    long state_line;
    size_t first_entry;
    double exit_rate; /* 0 if it is not given */
} drn_reader;

#define REFUSE(reader, ...)                                                                        \
    cx_fail_at((reader)->err, (reader)->text->path, (reader)->text->line, __VA_ARGS__)

static bool fits_drn(const cx_preview *preview)
{
    return cx_after(preview->lines[0].text, "@type") != NULL;
}

static cx_status set_reward(drn_reader *reader, const char *key, const char *name, double value)
{
    uint32_t known = reader->columns.count, number;
    double *values;
    CX_TRY(cx_names_add(&reader->columns, key, &number, reader->err));
    if (number == known)
        CX_TRY(cx_entries_new_reward(reader->entries, name, &values, reader->err));
    reader->entries->rewards[number].values[reader->states - 1] = value;
    return CX_OK;
}

static const char *resolve(const drn_reader *reader, const char *value)
{
    uint32_t number = *value == '$' ? cx_names_find(&reader->placeholders, value) : CX_NO_NAME;
    return number == CX_NO_NAME ? value : reader->values[number];
}

static cx_status read_rewards(drn_reader *reader, char *list)
{
    for (char *c = list; (c = strchr(c, ',')); c++)
        *c = ' ';
    const char *word;
    for (uint32_t k = 0; (word = cx_next_word(&list)); k++) {
        char key[16];
        cx_number number;
        snprintf(key, sizeof key, "[%u]", k);
        CX_TRY(cx_number_read(resolve(reader, word), reader->text->path, reader->text->line,
                              &number, reader->err));
        CX_TRY(set_reward(reader, key,
                          k < reader->reward_names.count ? reader->reward_names.names[k] : "",
                          number.value));
    }
    return CX_OK;
}

/* Cuts off what stands between the first character of *line and `closing`. */
static char *cut_enclosed(char **line, char closing)
{
    char *inside = *line + 1, *end = strchrnul(inside, closing);
    *line = *end ? end + 1 : end;
    *end = '\0';
    return inside;
}

static cx_status read_attribute(drn_reader *reader, char **line)
{
    if (**line == '[')
        return read_rewards(reader, cut_enclosed(line, ']'));
    const char *word = **line == '"' ? cut_enclosed(line, '"') : cx_next_word(line);
    if (*word != '!')
        return cx_is_built_in(word) ? CX_OK : set_reward(reader, word, word, 1);
    cx_number rate;
    CX_TRY(cx_number_read(resolve(reader, word + 1), reader->text->path, reader->text->line, &rate,
                          reader->err));
    reader->exit_rate = rate.value;
    return CX_OK;
}

/* The exit rate is a check on the transitions, which might have been probabilities. */
static cx_status end_state(const drn_reader *reader)
{
    double sum = 0;
    for (size_t k = reader->first_entry; k < reader->entries->count; k++)
        sum += reader->entries->items[k].value;
    if (reader->exit_rate > 0 && fabs(sum - reader->exit_rate) > 1e-4 * reader->exit_rate)
        return cx_fail_at(reader->err, reader->text->path, reader->state_line,
                          "the rates of state %s sum to %g, not to its exit rate %g", reader->state,
                          sum, reader->exit_rate);
    return CX_OK;
}

static cx_status read_state(drn_reader *reader, char *line)
{
    const char *word = cx_next_word(&line);
    uint32_t state;
    CX_TRY(end_state(reader));
    if (reader->entries->size == 0)
        return REFUSE(reader, "@nr_states must come before the states");
    CX_TRY(cx_entries_index(reader->entries, word ? word : "", reader->text->line, &state,
                            reader->err));
    if (state != reader->states)
        return REFUSE(reader, "state %u stands where state %u should", state, reader->states);
    snprintf(reader->state, sizeof reader->state, "%u", state);
    reader->states++;
    reader->actions = 0;
    reader->exit_rate = 0;
    reader->state_line = reader->text->line;
    reader->first_entry = reader->entries->count;
    while (*(line = cx_skip_blanks(line)) && !cx_after(line, "//"))
        CX_TRY(read_attribute(reader, &line));
    return CX_OK;
}

/* Cuts "KEY : VALUE" into the key, which is returned, and *line. */
static const char *cut_key(char **line)
{
    char *key = *line;
    *line = cx_skip_blanks(*strchrnul(key, ':') ? strchr(key, ':') + 1 : "");
    key[strcspn(key, ": \t")] = '\0';
    return key;
}

static cx_status read_model_line(drn_reader *reader, char *line)
{
    char *rest = cx_is_digit(*line) ? NULL : cx_after(line, "state");
    if (rest)
        return read_state(reader, rest);
    if (reader->states == 0)
        return REFUSE(reader, "expected 'state 0'");
    if (!cx_is_digit(*line) && cx_after(line, "action"))
        return reader->actions++
                   ? cx_checker_type(reader->entries, "MDP", reader->text->line, reader->err)
                   : CX_OK;
    const char *to = cut_key(&line);
    return cx_checker_add(reader->entries, reader->state, to, *line ? resolve(reader, line) : NULL,
                          reader->text->line, reader->err);
}

static cx_status read_placeholder(drn_reader *reader, char *line)
{
    const char *key = cut_key(&line);
    uint32_t known = reader->placeholders.count, number;
    CX_TRY(cx_reserve(&reader->values, &reader->value_capacity, (size_t)known + 1, sizeof(char *),
                      reader->err));
    reader->values[known] = NULL;
    CX_TRY(cx_names_add(&reader->placeholders, key, &number, reader->err));
    if (number != known)
        return REFUSE(reader, "the placeholder %.40s is given twice", key);
    reader->values[number] = cx_format(reader->err, "%s", line);
    return reader->values[number] ? CX_OK : CX_NO_MEMORY;
}

static cx_status read_header_line(drn_reader *reader, char *line)
{
    const char *section = reader->section;
    if (cx_after(section, "@placeholders"))
        return read_placeholder(reader, line);
    if (cx_after(section, "@parameters"))
        return REFUSE(reader,
                      "this is a parametric model, with the symbolic parameters %.60s; export it "
                      "with values for them",
                      line);
    uint32_t number;
    for (const char *word; (word = cx_next_word(&line));) {
        if (cx_after(section, "@type"))
            return cx_checker_type(reader->entries, word, reader->text->line, reader->err);
        if (cx_after(section, "@nr_states") && reader->entries->size == 0)
            return cx_entries_set_size(reader->entries, word, reader->text->line, reader->err);
        if (cx_after(section, "@reward_models"))
            CX_TRY(cx_names_add(&reader->reward_names, word, &number, reader->err));
    }
    return CX_OK;
}

static cx_status read_lines(drn_reader *reader)
{
    bool in_model = false;
    for (char *line; (line = cx_text_content(reader->text));) {
        for (size_t end = strlen(line); cx_is_blank(line[end - 1]); end--)
            line[end - 1] = '\0';
        if (*line == '@') {
            snprintf(reader->section, sizeof reader->section, "%s", cut_key(&line));
            in_model = cx_after(reader->section, "@model") != NULL;
        }
        if (*line)
            CX_TRY(in_model ? read_model_line(reader, line) : read_header_line(reader, line));
    }
    if (reader->states == 0)
        return REFUSE(reader, "the file ends before its first state");
    if (reader->states < reader->entries->size)
        cx_warn(reader->err,
                "%s: the header declares %u states, but the file has %u; it may be cut short",
                reader->text->path, reader->entries->size, reader->states);
    return end_state(reader);
}

static cx_status read_drn(cx_text *text, cx_entries *entries, cx_error *err)
{
    drn_reader reader = {.text = text, .entries = entries, .err = err};
    entries->from_checker = true;
    cx_status status = read_lines(&reader);
    cx_strings_free(reader.values, reader.placeholders.count);
    cx_names_free(&reader.placeholders);
    cx_names_free(&reader.columns);
    cx_names_free(&reader.reward_names);
    return status;
}

const cx_matrix_format cx_format_drn = {fits_drn, read_drn};
